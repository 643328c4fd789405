"""Check a part's headings against the columns that it is taken to hold."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, product
from typing import NamedTuple

from lifetest.errors import shorten
from lifetest.importing.matching.forms import Form, Slot
from lifetest.importing.matching.parts import TablePart
from lifetest.importing.matching.tokens import Token, tokens_of
from lifetest.importing.matching.vocabulary import Fact, Vocabulary
from lifetest.importing.readers.printed import Spanned


class Heading(NamedTuple):
    """Each of its `phrases` has some meaning that must be true of its columns.

    One that is not read `is_whole` can contradict the layout, but cannot place a column.
    """

    text: str
    cell: int
    phrases: list[set[Fact]]
    is_spanned: bool = False
    is_whole: bool = True


class Headings:
    """One that we cannot read says nothing, so the columns then come in the layout's order."""

    def __init__(self, part: TablePart, form: Form, vocabulary: Vocabulary, columns: str) -> None:
        self._part, self._form, self._vocabulary, self._columns = part, form, vocabulary, columns
        read = self._words if columns == "spaced" else self._cells
        self._lines = [list(read(line.cells)) for line in part.headings]

    def _cells(self, cells: Sequence[str]) -> Iterator[Heading]:
        firsts = (line.rest[0].cell for line in self._part.body if line.rest)
        first = min(firsts, default=0)
        for at, text in enumerate(cells):
            tokens = _without_units(tokens_of([str(text)], self._part.mark))
            if at >= first and tokens and not self._is_stub(tokens):
                is_stranger = self._vocabulary.is_stranger(tokens)
                phrases = [set()] if is_stranger else self._vocabulary.phrases(tokens, loosely=True)
                if phrases:
                    yield Heading(text, at, phrases, isinstance(text, Spanned))
                elif hints := self._vocabulary.hints(tokens):
                    yield Heading(text, at, hints, isinstance(text, Spanned), is_whole=False)

    def _words(self, cells: Sequence[str]) -> Iterator[Heading]:
        """Nothing shows where a heading ends, and a line may be the end of the caption."""
        tokens, start, known = _without_units(tokens_of(cells, self._part.mark, True)), 0, 0
        found: list[Heading] = []
        while start < len(tokens):
            names = list(self._vocabulary.names_from(tokens, start, loosely=True))
            end, facts = names[-1] if names else (start + 1, set())
            is_stub = not found and self._is_stub(tokens[start:end])
            is_read = bool(facts) or self._vocabulary.is_stranger(tokens[start:end])
            if not is_stub and (is_read or found):
                text = " ".join(token.text for token in tokens[start:end])
                found.append(Heading(text, len(found), [facts] * is_read))
            known += (end - start) * (is_stub or is_read)
            start = end
        return iter(found if 2 * known >= len(tokens) else ())

    def _is_stub(self, tokens: Sequence[Token]) -> bool:
        return bool({*self._vocabulary.field_named(tokens)} & {*self._form.fields})

    def _holds(self, facts: set[Fact], slot: Slot) -> bool:
        return bool(facts & self._form.facts[slot])

    @property
    def are_silent(self) -> bool:
        return not any(heading.phrases for line in self._lines for heading in line)

    def out_of_order(self, slots: Sequence[Slot]) -> Heading | None:
        """A converter shifts headings sideways, but keeps their order."""
        for line in self._lines:
            start, kinds = 0, set[str]()
            for heading in (each for each in line if each.phrases and not each.is_spanned):
                # Two headings of one kind are two columns. One of another may head a group.
                phrases = heading.phrases if heading.is_whole else []
                fields = {field for facts in phrases for field, _ in facts}
                start += bool(fields & kinds) and self._columns != "spaced"
                found: list[int] = []
                after = start
                for facts in heading.phrases:
                    is_statistic = _are_statistics(facts)
                    later = range(after if is_statistic else start, len(slots))
                    at = next((at for at in later if self._holds(facts, slots[at])), None)
                    if at is None:
                        return heading
                    found.append(at)
                    after = at if is_statistic else after
                start, kinds = min(found), fields
        return None

    def out_of_place(self, cells: Mapping[Slot, int]) -> Heading | None:
        """`cells` gives each slot's printed column."""
        if self._columns == "spaced":
            slots = sorted(cells, key=self._form.slots.index)
            return self._miscounted(slots) or self._out_of_turn(slots)
        below = defaultdict(list)
        for slot, cell in cells.items():
            below[cell].append(slot)
        for printed, line in zip(self._part.headings, self._lines, strict=True):
            is_full = all(any(printed.cells[cell : cell + 1]) for cell in below)
            is_full &= not any(printed.cells[max(below, default=0) + 1 :])
            if self._columns == "exact" or (self._columns == "delimited" and is_full):
                for heading in (each for each in line if each.cell in below):
                    if not self._heads(heading, below[heading.cell]):
                        return heading
        return None

    def _heads(self, heading: Heading, slots: Sequence[Slot]) -> bool:
        """Whether it is true of one cell's numbers. `MSE (bias)` also gives their order."""
        places = [
            [at for at, slot in enumerate(slots) if self._holds(facts, slot)]
            for facts in heading.phrases
        ]
        singles = [at for each in places if len(each) == 1 for at in each]
        return all(places) and singles == sorted(singles)

    def _out_of_turn(self, slots: Sequence[Slot]) -> Heading | None:
        """A line that names all the levels of a field begins and ends as the layout does."""
        labels = [fact for slot in slots for fact in self._form.labels(slot)]
        for field, line in product(dict(labels), self._lines):
            turns = [fact for fact, _ in groupby(fact for fact in labels if fact[0] == field)]
            named = [each for each in line if each.phrases and each.phrases[0] & set(turns)]
            if set(turns) <= set[Fact]().union(*(each.phrases[0] for each in named)):
                for at in range(len(turns)) if len(named) == len(turns) else (0, -1):
                    if turns[at] not in named[at].phrases[0]:
                        return named[at]
        return None

    def _miscounted(self, slots: Sequence[Slot]) -> Heading | None:
        """If the last line has a word for each number, each statistic must be in its turn."""
        line = self._lines[-1] if self._lines else []
        for heading, slot in zip(line, slots if len(line) == len(slots) else (), strict=False):
            for facts in heading.phrases:
                if _are_statistics(facts) and not self._holds(facts, slot):
                    return heading
        return None

    def named_slots(self, sizes: Mapping[int, int]) -> list[Slot] | None:
        """The slots of each printed column, of so many numbers, if its headings leave no doubt."""
        if self._columns == "spaced":
            return None
        slots: list[Slot] = []
        for cell, size in sizes.items():
            fitting = self._form.slots
            for heading in self._above(cell):
                if size > 1 and (each := self._one_each(heading, fitting)):
                    fitting = each
                else:
                    fitting = [
                        s for s in fitting if all(self._holds(f, s) for f in heading.phrases)
                    ]
            if len(fitting) != size:
                return None
            slots += fitting
        return slots if len(set(slots)) == len(slots) else None

    def _one_each(self, heading: Heading, slots: Sequence[Slot]) -> list[Slot]:
        """For a heading such as `MSE (bias)`, which names its cell's numbers in turn."""
        if len(heading.phrases) < 2:
            return []
        found = [[slot for slot in slots if self._holds(facts, slot)] for facts in heading.phrases]
        ordered = [slot for each in found for slot in each]
        return ordered if len(set(ordered)) == len(ordered) else []

    def _above(self, cell: int) -> Iterator[Heading]:
        for printed, line in zip(self._part.headings, self._lines, strict=True):
            at = self._source(printed.cells, cell)
            yield from (heading for heading in line if heading.cell == at and heading.is_whole)

    def _source(self, cells: Sequence[str], cell: int) -> int:
        """Without markup, a heading over several columns stands above the first."""
        if self._columns == "exact" or cells is self._part.headings[-1].cells:
            return cell
        return max((at for at, text in enumerate(cells[: cell + 1]) if text), default=cell)

    def unseen(self, slots: Iterable[Slot]) -> list[Fact]:
        """The labels that tell these slots apart, and that no heading has."""
        labels = [fact for slot in slots for fact in self._form.labels(slot)]
        levels = Counter(field for field, _ in set(labels))
        phrases = (facts for line in self._lines for each in line for facts in each.phrases)
        # An interval's limits need no heading.
        seen = {("statistic", "lower"), ("statistic", "upper")}.union(*phrases)
        return [fact for fact in dict.fromkeys(labels) if levels[fact[0]] > 1 and fact not in seen]

    def text_above(self, cell: int) -> str:
        """As it is printed, for the user to compare."""
        lines = self._part.headings if self._columns != "spaced" else []
        wide = (line.cells for line in lines if sum(map(bool, line.cells)) > 1 or len(lines) == 1)
        texts = (text for cells in wide for text in cells[cell : cell + 1] if text)
        return shorten(" / ".join(dict.fromkeys(texts)), 44)


def _are_statistics(facts: set[Fact]) -> bool:
    return {field for field, _ in facts} == {"statistic"}


def _without_units(tokens: list[Token]) -> list[Token]:
    """The level of `95% HPD` names no column."""
    return [token for token in tokens if not token.is_percent]
