"""Give each number of a line its cell, or say why the line does not fit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import nlargest
from itertools import groupby
from typing import NamedTuple

from lifetest.errors import shorten
from lifetest.importing.matching.arrangements import Arrangement, ExpectedLine, Slot
from lifetest.importing.matching.parts import BodyLine
from lifetest.importing.matching.tokens import Token, tokens_of
from lifetest.importing.matching.vocabulary import Vocabulary, field_levels_of
from lifetest.reporting.wording import counted
from lifetest.study.layouts.cell_patterns import FIELD


class FilledLine(NamedTuple):
    """A printed line that fits the layout's `row`, with its values by slot.

    `skips` tells that it leaves some slot blank.
    """

    line: BodyLine
    row: int
    values: dict[Slot, Token]
    skips: bool


# A line's values, or why it has none.
Outcome = FilledLine | str


def fill(
    line: BodyLine,
    row: int,
    slots: Sequence[Slot],
    arrangement: Arrangement,
    vocabulary: Vocabulary,
) -> Outcome:
    """Put a line's numbers into the slots that its row has, or say why they do not fit."""
    expected = arrangement.expected_lines[row]
    values = [token for token in line.rest if token.is_value]
    due = [slot for slot in slots if slot in expected.cells]
    for trial in _with_dashes(slots, due):
        pairs = dict(zip(trial, values, strict=False))
        holes = (token for slot, token in pairs.items() if slot not in expected.cells)
        if len(trial) == len(values) and all(token.kind == "gap" for token in holes):
            if word := _stray_word(line.rest, trial, expected, arrangement, vocabulary):
                return f"'{word}' stands among its numbers."
            kept = {slot: pairs[slot] for slot in due}
            return FilledLine(line, row, kept, len(trial) < len(slots))
    if word := _stray_word(line.rest, [], expected, arrangement, vocabulary):
        return f"'{word}' stands among its numbers."
    name = arrangement.row_name(row)
    return f"it has {counted(len(values), 'number')}, where {name} has {len(due)}."


def _with_dashes(slots: Sequence[Slot], due: Sequence[Slot]) -> Iterator[Sequence[Slot]]:
    """The slots in which a line may print something.

    Where the layout has no cell, a paper leaves a blank or prints dashes in some way.
    """
    yield due
    yield slots
    columns = {slot.column for slot in due}
    yield [slot for slot in slots if slot.column in columns]
    yield [next(run) for _, run in groupby(slots, lambda s: s if s.column in columns else s.column)]
    yield [next(run) for _, run in groupby(slots, lambda s: s if s.column in columns else None)]


def _stray_word(
    tokens: Sequence[Token],
    slots: Sequence[Slot],
    expected: ExpectedLine,
    arrangement: Arrangement,
    words: Vocabulary,
) -> str:
    """The first words among a line's numbers that do not belong there, or an empty string.

    A word must be the pattern's own, or describe the number after it.
    """
    patterns = [FIELD.sub(" ", pattern) for pattern in arrangement.frame.layout.entry.cell]
    idle, count = {token.key for token in tokens_of([*patterns, "to"])}, 0
    for are_values, group in groupby(tokens, lambda token: token.is_value):
        run = list(group)
        if are_values:
            count += len(run)
        elif any(token.key not in idle for token in run):
            cell = expected.cells.get(slots[count]) if count < len(slots) else None
            phrases = words.phrases(run)
            is_true = cell and all(
                field_levels & field_levels_of(cell) for field_levels in phrases or ()
            )
            if phrases is None or (slots and not is_true):
                return shorten(" ".join(token.text for token in run), 40)
    return ""


def reject_odd_lines(
    lines: Sequence[BodyLine], outcomes: Sequence[Outcome], arrangement: Arrangement, columns: str
) -> list[Outcome]:
    """The outcomes, with each line rejected that is not shaped like the others.

    A line may have the right count of numbers by chance.
    """
    filled = [fitted for fitted in outcomes if isinstance(fitted, FilledLine)]
    is_spaced = columns == "spaced"
    if arrangement.is_stacked and not is_spaced:
        filled = list(filter(_is_stacked, filled))
    shapes = defaultdict(list)
    for fitted in filled:
        shapes[_kind(fitted, arrangement)].append(_shape(fitted))
    usual = {kind: _commonest(seen) for kind, seen in shapes.items()}
    places, offsets = usual_cells(filled), usual_cells(filled, from_labels=True)
    usual_end = min(nlargest(2, map(_end, filled)), default=0)

    def check(fitted: FilledLine, above: BodyLine | None) -> Outcome:
        if _shape(fitted) != usual.get(_kind(fitted, arrangement)):
            return "its numbers are not grouped as in the other rows."
        if arrangement.is_stacked and above and _may_have_spilt(above, fitted):
            return "the row above lacks a number, which may have slipped into this one."
        if fitted.skips and is_spaced and any(t.kind == "gap" for t in fitted.values.values()):
            return "it has both blanks and dashes, so its columns cannot be told."
        in_place = all(places.get(slot) == token.cell for slot, token in fitted.values.items())
        moved = all(offsets.get(s) == t.cell - fitted.line.edge for s, t in fitted.values.items())
        # A converter adds blanks, but a number beyond all the other rows' ends is a stray.
        is_doubtful = fitted.skips or columns == "exact" or _end(fitted) > usual_end
        if is_doubtful and not (is_spaced or in_place or moved):
            return f"its blanks are not where {arrangement.row_name(fitted.row)} has them."
        return fitted

    aboves = (
        None if isinstance(e, FilledLine) else x for x, e in zip(lines, outcomes, strict=True)
    )
    return [
        check(fitted, above) if isinstance(fitted, FilledLine) else fitted
        for fitted, above in zip(outcomes, [None, *aboves], strict=False)
    ]


def usual_cells(filled: Iterable[FilledLine], from_labels: bool = False) -> dict[Slot, int]:
    """The printed column of each slot, counted from the last label if `from_labels`.

    Lines with no blank show it best.
    """
    votes: dict[Slot, Counter[tuple[bool, int]]] = defaultdict(Counter)
    for fitted in filled:
        for slot, token in fitted.values.items():
            votes[slot][not fitted.skips, token.cell - fitted.line.edge * from_labels] += 1
    return {slot: max(n, key=lambda key: (key[0], n[key]))[1] for slot, n in votes.items()}


def _end(fitted: FilledLine) -> int:
    """The printed column of a line's last value."""
    return max((token.cell for token in fitted.values.values()), default=0)


def _kind(fitted: FilledLine, arrangement: Arrangement) -> tuple[tuple[Slot, str], ...]:
    """A line's slots and their statistics. Lines of one kind must have one shape."""
    return tuple(
        (slot, arrangement.expected_lines[fitted.row].cells[slot].statistic)
        for slot in fitted.values
    )


def _shape(fitted: FilledLine) -> tuple[tuple[bool, bool], ...]:
    """Whether each number shares a cell with the one before, and whether it is in brackets."""
    tokens = list(fitted.values.values())
    cells = [-1, *(token.cell for token in tokens)]
    return tuple((t.cell == cell, t.is_enclosed) for t, cell in zip(tokens, cells, strict=False))


def _commonest(shapes: Sequence[object]) -> object:
    """The commonest shape, or None in a tie."""
    (shape, count), *others = Counter(shapes).most_common(2)
    return None if others and others[0][1] == count else shape


def _is_stacked(fitted: FilledLine) -> bool:
    """Whether each printed cell holds the whole of one column, or else one number."""
    sizes = Counter(token.cell for token in fitted.values.values())
    pairs = {(slot.column, token.cell) for slot, token in fitted.values.items()}
    is_whole = len(pairs) == len(sizes) == len({column for column, _ in pairs})
    return is_whole or set(sizes.values()) == {1}


def _may_have_spilt(above: BodyLine, fitted: FilledLine) -> bool:
    """Whether a number of the line above may have slipped into a cell of this one.

    Brackets would show which of a cell's numbers is which.
    """
    sizes = Counter(token.cell for token in fitted.values.values())
    theirs = Counter(token.cell for token in above.rest if token.is_value)
    is_bare = not any(token.is_enclosed for token in fitted.values.values())
    return is_bare and any(size > max(theirs[cell], 1) for cell, size in sizes.items())
