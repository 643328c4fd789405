"""Check the headings of a part of a printed table against the columns that it is taken to hold."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, product
from typing import NamedTuple

from lifetest.errors import shorten
from lifetest.importing.matching.arrangements import Arrangement, Slot
from lifetest.importing.matching.parts import TablePart
from lifetest.importing.matching.tokens import Token, tokens_of
from lifetest.importing.matching.vocabulary import FieldLevel, Vocabulary
from lifetest.importing.readers.printed import Spanned


class Heading(NamedTuple):
    """A printed heading, with what it may mean.

    text: as it is printed.
    cell: its printed column.
    phrases: the possible meanings of each name in it, one of which must be true of its columns.
    is_spanned: whether it only continues a merged cell.
    is_understood: whether all its words are known. If not, it can contradict the layout, but cannot
    place a column.
    """

    text: str
    cell: int
    phrases: list[set[FieldLevel]]
    is_spanned: bool = False
    is_understood: bool = True


class Headings:
    """The headings of one part of a table, and the tests of them against the layout's columns.

    One that we cannot read says nothing, so the columns then come in the layout's order.
    """

    def __init__(
        self, part: TablePart, arrangement: Arrangement, vocabulary: Vocabulary, columns: str
    ) -> None:
        self._part, self._arrangement, self._vocabulary, self._columns = (
            part,
            arrangement,
            vocabulary,
            columns,
        )
        read = self._words if columns == "spaced" else self._cells
        self._lines = [list(read(line.cells)) for line in part.headings]

    def _cells(self, cells: Sequence[str]) -> Iterator[Heading]:
        """The headings of a line whose cells are known."""
        firsts = (line.rest[0].cell for line in self._part.body if line.rest)
        first = min(firsts, default=0)
        for at, text in enumerate(cells):
            tokens = _without_units(tokens_of([str(text)], self._part.mark))
            if at >= first and tokens and not self._is_stub(tokens):
                names_absent_label = self._vocabulary.names_absent_label(tokens)
                phrases = (
                    [set()]
                    if names_absent_label
                    else self._vocabulary.phrases(tokens, loosely=True)
                )
                if phrases:
                    yield Heading(text, at, phrases, isinstance(text, Spanned))
                elif hints := self._vocabulary.hints(tokens):
                    yield Heading(text, at, hints, isinstance(text, Spanned), is_understood=False)

    def _words(self, cells: Sequence[str]) -> Iterator[Heading]:
        """The headings of a line of spaced text.

        Nothing shows where a heading ends, and a line may be the end of the caption.
        """
        tokens, start, known = _without_units(tokens_of(cells, self._part.mark, True)), 0, 0
        headings: list[Heading] = []
        while start < len(tokens):
            names = list(self._vocabulary.names_from(tokens, start, loosely=True))
            end, field_levels = names[-1] if names else (start + 1, set())
            is_stub = not headings and self._is_stub(tokens[start:end])
            is_read = bool(field_levels) or self._vocabulary.names_absent_label(tokens[start:end])
            if not is_stub and (is_read or headings):
                text = " ".join(token.text for token in tokens[start:end])
                headings.append(Heading(text, len(headings), [field_levels] * is_read))
            known += (end - start) * (is_stub or is_read)
            start = end
        return iter(headings if 2 * known >= len(tokens) else ())

    def _is_stub(self, tokens: Sequence[Token]) -> bool:
        """Whether these words head a column of the rows' labels."""
        return bool({*self._vocabulary.field_named(tokens)} & {*self._arrangement.fields})

    def _holds(self, field_levels: set[FieldLevel], slot: Slot) -> bool:
        """Whether one of these meanings is true of the slot."""
        return bool(field_levels & self._arrangement.field_levels[slot])

    @property
    def are_silent(self) -> bool:
        """Whether no heading was understood."""
        return not any(heading.phrases for line in self._lines for heading in line)

    def out_of_order(self, slots: Sequence[Slot]) -> Heading | None:
        """The first heading that does not fit the order of these slots, if any.

        A converter shifts headings sideways, but keeps their order.
        """
        for line in self._lines:
            start, kinds = 0, set[str]()
            for heading in (each for each in line if each.phrases and not each.is_spanned):
                # Two headings of one kind are two columns. One of another may head a group.
                phrases = heading.phrases if heading.is_understood else []
                fields = {field for field_levels in phrases for field, _ in field_levels}
                start += bool(fields & kinds) and self._columns != "spaced"
                positions: list[int] = []
                after = start
                for field_levels in heading.phrases:
                    is_statistic = _are_statistics(field_levels)
                    later = range(after if is_statistic else start, len(slots))
                    at = next((at for at in later if self._holds(field_levels, slots[at])), None)
                    if at is None:
                        return heading
                    positions.append(at)
                    after = at if is_statistic else after
                start, kinds = min(positions), fields
        return None

    def out_of_place(self, cells: Mapping[Slot, int]) -> Heading | None:
        """The first heading that is untrue of the numbers below it, if any.

        `cells` gives each slot's printed column.
        """
        if self._columns == "spaced":
            slots = sorted(cells, key=self._arrangement.slots.index)
            return self._misplaced_statistic(slots) or self._out_of_turn(slots)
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
            [at for at, slot in enumerate(slots) if self._holds(field_levels, slot)]
            for field_levels in heading.phrases
        ]
        singles = [at for each in places if len(each) == 1 for at in each]
        return all(places) and singles == sorted(singles)

    def _out_of_turn(self, slots: Sequence[Slot]) -> Heading | None:
        """A heading out of turn, in a line of spaced text that names all the levels of a field.

        Such a line begins and ends as the layout does.
        """
        labels = [field_level for slot in slots for field_level in self._arrangement.labels(slot)]
        for field, line in product(dict(labels), self._lines):
            turns = [
                field_level
                for field_level, _ in groupby(
                    field_level for field_level in labels if field_level[0] == field
                )
            ]
            named = [each for each in line if each.phrases and each.phrases[0] & set(turns)]
            if set(turns) <= set[FieldLevel]().union(*(each.phrases[0] for each in named)):
                for at in range(len(turns)) if len(named) == len(turns) else (0, -1):
                    if turns[at] not in named[at].phrases[0]:
                        return named[at]
        return None

    def _misplaced_statistic(self, slots: Sequence[Slot]) -> Heading | None:
        """The first heading of the last line that names another statistic than its slot's.

        It is None unless that line has one heading for each slot.
        """
        line = self._lines[-1] if self._lines else []
        for heading, slot in zip(line, slots if len(line) == len(slots) else (), strict=False):
            for field_levels in heading.phrases:
                if _are_statistics(field_levels) and not self._holds(field_levels, slot):
                    return heading
        return None

    def named_slots(self, sizes: Mapping[int, int]) -> list[Slot] | None:
        """The slots of the printed columns, by their headings alone. None if any is in doubt.

        `sizes` gives how many numbers each printed column holds.
        """
        if self._columns == "spaced":
            return None
        slots: list[Slot] = []
        for cell, size in sizes.items():
            fitting = self._arrangement.slots
            for heading in self._above(cell):
                if size > 1 and (in_turn := self._one_each(heading, fitting)):
                    fitting = in_turn
                else:
                    fitting = [
                        s for s in fitting if all(self._holds(f, s) for f in heading.phrases)
                    ]
            if len(fitting) != size:
                return None
            slots += fitting
        return slots if len(set(slots)) == len(slots) else None

    def _one_each(self, heading: Heading, slots: Sequence[Slot]) -> list[Slot]:
        """The slots in the order of a heading that names several, such as `MSE (bias)`."""
        if len(heading.phrases) < 2:
            return []
        fitting = [
            [slot for slot in slots if self._holds(field_levels, slot)]
            for field_levels in heading.phrases
        ]
        ordered = [slot for each in fitting for slot in each]
        return ordered if len(set(ordered)) == len(ordered) else []

    def _above(self, cell: int) -> Iterator[Heading]:
        """The understood headings over a printed column."""
        for printed, line in zip(self._part.headings, self._lines, strict=True):
            at = self._source(printed.cells, cell)
            yield from (heading for heading in line if heading.cell == at and heading.is_understood)

    def _source(self, cells: Sequence[str], cell: int) -> int:
        """The cell of a line of headings that covers this printed column.

        Without markup, a heading over several columns stands above the first.
        """
        if self._columns == "exact" or cells is self._part.headings[-1].cells:
            return cell
        return max((at for at, text in enumerate(cells[: cell + 1]) if text), default=cell)

    def unseen(self, slots: Iterable[Slot]) -> list[FieldLevel]:
        """The labels that tell these slots apart, and that no heading has."""
        labels = [field_level for slot in slots for field_level in self._arrangement.labels(slot)]
        levels = Counter(field for field, _ in set(labels))
        phrases = (
            field_levels for line in self._lines for each in line for field_levels in each.phrases
        )
        # An interval's limits need no heading.
        seen = {("statistic", "lower"), ("statistic", "upper")}.union(*phrases)
        return [
            field_level
            for field_level in dict.fromkeys(labels)
            if levels[field_level[0]] > 1 and field_level not in seen
        ]

    def text_above(self, cell: int) -> str:
        """The headings over a printed column as they are printed, for the user to compare."""
        lines = self._part.headings if self._columns != "spaced" else []
        wide = (line.cells for line in lines if sum(map(bool, line.cells)) > 1 or len(lines) == 1)
        texts = (text for cells in wide for text in cells[cell : cell + 1] if text)
        return shorten(" / ".join(dict.fromkeys(texts)), 44)


def _are_statistics(field_levels: set[FieldLevel]) -> bool:
    return {field for field, _ in field_levels} == {"statistic"}


def _without_units(tokens: list[Token]) -> list[Token]:
    """The tokens without percentages, since the level of `95% HPD` names no column."""
    return [token for token in tokens if not token.is_percent]
