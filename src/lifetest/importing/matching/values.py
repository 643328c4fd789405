"""Give each number of a line its cell, or say why the line does not fit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import nlargest
from itertools import groupby
from typing import NamedTuple

from lifetest.errors import shorten
from lifetest.importing.matching.forms import Form, Slot, Target
from lifetest.importing.matching.parts import BodyLine
from lifetest.importing.matching.tokens import Token, tokens_of
from lifetest.importing.matching.vocabulary import Vocabulary, facts_of
from lifetest.reporting.wording import counted
from lifetest.study.layouts.cell_patterns import FIELD


class Filled(NamedTuple):
    """A line's values by slot. `skips` tells that it leaves some slot blank."""

    line: BodyLine
    row: int
    values: dict[Slot, Token]
    skips: bool


# A line's values, or why it has none.
Outcome = Filled | str


def fill(
    line: BodyLine, row: int, slots: Sequence[Slot], form: Form, vocabulary: Vocabulary
) -> Outcome:
    target = form.targets[row]
    values = [token for token in line.rest if token.is_value]
    due = [slot for slot in slots if slot in target.cells]
    for trial in _with_dashes(slots, due):
        pairs = dict(zip(trial, values, strict=False))
        holes = (token for slot, token in pairs.items() if slot not in target.cells)
        if len(trial) == len(values) and all(token.kind == "gap" for token in holes):
            if word := _stray_word(line.rest, trial, target, form, vocabulary):
                return f"'{word}' stands among its numbers."
            kept = {slot: pairs[slot] for slot in due}
            return Filled(line, row, kept, len(trial) < len(slots))
    if word := _stray_word(line.rest, [], target, form, vocabulary):
        return f"'{word}' stands among its numbers."
    return f"it has {counted(len(values), 'number')}, where {form.row_name(row)} has {len(due)}."


def _with_dashes(slots: Sequence[Slot], due: Sequence[Slot]) -> Iterator[Sequence[Slot]]:
    """Where the layout has no cell, a paper leaves a blank or prints dashes in some way."""
    yield due
    yield slots
    columns = {slot.column for slot in due}
    yield [slot for slot in slots if slot.column in columns]
    yield [next(run) for _, run in groupby(slots, lambda s: s if s.column in columns else s.column)]
    yield [next(run) for _, run in groupby(slots, lambda s: s if s.column in columns else None)]


def _stray_word(
    tokens: Sequence[Token], slots: Sequence[Slot], target: Target, form: Form, words: Vocabulary
) -> str:
    """A word among the numbers must be the pattern's own, or describe the number after it."""
    patterns = [FIELD.sub(" ", pattern) for pattern in form.frame.layout.entry.cell]
    idle, count = {token.key for token in tokens_of([*patterns, "to"])}, 0
    for are_values, group in groupby(tokens, lambda token: token.is_value):
        run = list(group)
        if are_values:
            count += len(run)
        elif any(token.key not in idle for token in run):
            cell = target.cells.get(slots[count]) if count < len(slots) else None
            phrases = words.phrases(run)
            is_true = cell and all(facts & facts_of(cell) for facts in phrases or ())
            if phrases is None or (slots and not is_true):
                return shorten(" ".join(token.text for token in run), 40)
    return ""


def compared(
    lines: Sequence[BodyLine], outcomes: Sequence[Outcome], form: Form, columns: str
) -> list[Outcome]:
    """A line may have the right count by chance, so it must also be shaped like the others."""
    filled = [each for each in outcomes if isinstance(each, Filled)]
    is_spaced = columns == "spaced"
    if form.is_stacked and not is_spaced:
        filled = list(filter(_is_stacked, filled))
    shapes = defaultdict(list)
    for each in filled:
        shapes[_kind(each, form)].append(_shape(each))
    usual = {kind: _commonest(found) for kind, found in shapes.items()}
    places, offsets = usual_cells(filled), usual_cells(filled, from_labels=True)
    usual_end = min(nlargest(2, map(_end, filled)), default=0)

    def check(each: Filled, above: BodyLine | None) -> Outcome:
        if _shape(each) != usual.get(_kind(each, form)):
            return "its numbers are not grouped as in the other rows."
        if form.is_stacked and above and _may_have_spilt(above, each):
            return "the row above lacks a number, which may have slipped into this one."
        if each.skips and is_spaced and any(t.kind == "gap" for t in each.values.values()):
            return "it has both blanks and dashes, so its columns cannot be told."
        in_place = all(places.get(slot) == token.cell for slot, token in each.values.items())
        moved = all(offsets.get(s) == t.cell - each.line.edge for s, t in each.values.items())
        # A converter adds blanks, but a number beyond all the other rows' ends is a stray.
        is_doubtful = each.skips or columns == "exact" or _end(each) > usual_end
        if is_doubtful and not (is_spaced or in_place or moved):
            return f"its blanks are not where {form.row_name(each.row)} has them."
        return each

    aboves = (None if isinstance(e, Filled) else x for x, e in zip(lines, outcomes, strict=True))
    return [
        check(each, above) if isinstance(each, Filled) else each
        for each, above in zip(outcomes, [None, *aboves], strict=False)
    ]


def usual_cells(filled: Iterable[Filled], from_labels: bool = False) -> dict[Slot, int]:
    """The printed column of each slot. Lines with no blank show it best."""
    votes: dict[Slot, Counter[tuple[bool, int]]] = defaultdict(Counter)
    for each in filled:
        for slot, token in each.values.items():
            votes[slot][not each.skips, token.cell - each.line.edge * from_labels] += 1
    return {slot: max(n, key=lambda key: (key[0], n[key]))[1] for slot, n in votes.items()}


def _end(each: Filled) -> int:
    return max((token.cell for token in each.values.values()), default=0)


def _kind(each: Filled, form: Form) -> tuple[tuple[Slot, str], ...]:
    return tuple((slot, form.targets[each.row].cells[slot].statistic) for slot in each.values)


def _shape(each: Filled) -> tuple[tuple[bool, bool], ...]:
    """Whether each number shares a cell with the one before, and whether it is in brackets."""
    tokens = list(each.values.values())
    cells = [-1, *(token.cell for token in tokens)]
    return tuple((t.cell == cell, t.is_enclosed) for t, cell in zip(tokens, cells, strict=False))


def _commonest(shapes: Sequence[object]) -> object:
    (shape, count), *others = Counter(shapes).most_common(2)
    return None if others and others[0][1] == count else shape


def _is_stacked(each: Filled) -> bool:
    """A printed cell holds the whole of one column, or one number."""
    sizes = Counter(token.cell for token in each.values.values())
    pairs = {(slot.column, token.cell) for slot, token in each.values.items()}
    is_whole = len(pairs) == len(sizes) == len({column for column, _ in pairs})
    return is_whole or set(sizes.values()) == {1}


def _may_have_spilt(above: BodyLine, each: Filled) -> bool:
    """Brackets would show which of a cell's numbers is which."""
    sizes = Counter(token.cell for token in each.values.values())
    theirs = Counter(token.cell for token in above.rest if token.is_value)
    is_bare = not any(token.is_enclosed for token in each.values.values())
    return is_bare and any(size > max(theirs[cell], 1) for cell, size in sizes.items())
