"""Match a printed table to a study's layout of it, so that each number gets its cell."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from lifetest.errors import shorten
from lifetest.importing.matching.arrangements import Arrangement, Slot, arrangements_of
from lifetest.importing.matching.headings import Heading, Headings
from lifetest.importing.matching.missing_rows import rival_rows
from lifetest.importing.matching.parts import BodyLine, TablePart, parts_of, with_tall_rows_split
from lifetest.importing.matching.rows import Placing, RowFinder
from lifetest.importing.matching.tokens import Token
from lifetest.importing.matching.values import (
    FilledLine,
    Outcome,
    fill,
    reject_odd_lines,
    usual_cells,
)
from lifetest.importing.matching.vocabulary import FieldLevel, Vocabulary
from lifetest.importing.readers.printed import PrintedLine, PrintedTable
from lifetest.reporting.tables.frame import frame_of
from lifetest.study.format.cells import Cell
from lifetest.study.layouts.table import Layout
from lifetest.study.study import Study

# So many of a part's lines decide which run of columns it holds.
_LINES_TRIED = 12


class PrintedValue(NamedTuple):
    """A printed number or gap, and the line of the document on which it stands."""

    token: Token
    line: int


class ColumnMeanings(NamedTuple):
    """What the columns of the part that starts on `line` were taken for, with their headings.

    No heading names the labels that are `unseen`.
    """

    line: int
    meanings: list[tuple[str, str]]
    unseen: list[FieldLevel]


@dataclass
class TableMatch:
    """What matching a printed table to a study's layout gave.

    values: the printed number or gap of each cell that was matched.
    columns: what the columns of each part were taken for.
    misfits: a sentence for each line or row that does not fit.
    heading_texts: the text of all the headings.
    """

    values: dict[Cell, PrintedValue] = field(default_factory=dict)
    columns: list[ColumnMeanings] = field(default_factory=list)
    misfits: list[str] = field(default_factory=list)
    heading_texts: list[str] = field(default_factory=list)


def match_table(table: PrintedTable, study: Study, layout: Layout) -> TableMatch:
    """Match a printed table to a layout, in the first arrangement that fits, or else the best."""
    frame = frame_of(layout)
    vocabulary = Vocabulary(study, frame)
    arrangements, attempts = list(arrangements_of(frame)), []
    for arrangement in arrangements:
        attempts.append(_Matcher(table, arrangement, vocabulary).run())
        if not attempts[-1].misfits:
            return attempts[-1]
    # Splitting rows is a bolder reading, so it must leave nothing unexplained.
    if len((split := with_tall_rows_split(table)).lines) > len(table.lines):
        for arrangement in arrangements:
            if not (table_match := _Matcher(split, arrangement, vocabulary).run()).misfits:
                return table_match
    return max(attempts, key=lambda each: (len(each.values), -len(each.misfits)))


class _MatchedPart(NamedTuple):
    """A part of a table, matched under one choice of columns.

    placings, outcomes: the row and the values of each line, or why it has none.
    slots: the columns that it is taken to hold.
    is_named: whether headings gave these, and not their order alone.
    conflict: a heading that contradicts them.
    """

    part: TablePart
    placings: list[Placing]
    slots: list[Slot]
    outcomes: list[Outcome]
    headings: Headings
    is_named: bool
    conflict: Heading | None = None


class _Matcher:
    """Matches a printed table to one arrangement of the layout, part by part."""

    def __init__(
        self, table: PrintedTable, arrangement: Arrangement, vocabulary: Vocabulary
    ) -> None:
        self._table, self._arrangement, self._vocabulary = table, arrangement, vocabulary
        self._matched: list[_MatchedPart] = []
        self._taken: set[tuple[int, Slot]] = set()

    def run(self) -> TableMatch:
        """Match every part, and gather the values and the misfits."""
        table_match, finder = TableMatch(), RowFinder(self._arrangement)
        for part in parts_of(self._table, self._arrangement, self._vocabulary):
            table_match.heading_texts += [
                cell for line in part.headings for cell in line.cells if cell
            ]
            if part.body:
                self._matched.append(matched := self._match_part(part, finder.place(part.body)))
                self._taken |= _places(matched.outcomes)
        # Parts that do not add up to all the columns might lack any of them.
        if {slot for matched in self._matched for slot in matched.slots} != set(
            self._arrangement.slots
        ):
            self._matched = [
                each if each.is_named else self._match_by_headings(each) for each in self._matched
            ]
        for slots in {tuple(matched.slots) for matched in self._matched}:
            self._drop_doubtful(
                [matched for matched in self._matched if tuple(matched.slots) == slots]
            )
        self._gather(table_match)
        return table_match

    def _drop_doubtful(self, run: Sequence[_MatchedPart]) -> None:
        """Reject each line that could also be a missing row, in parts with the same columns."""
        arrangement, slots = self._arrangement, set(run[0].slots)
        placed = {
            row for matched in self._matched if slots & {*matched.slots} for row in matched.placings
        }
        due = {
            row
            for row, expected in enumerate(arrangement.expected_lines)
            if slots & expected.cells.keys()
        }
        lines = [line for matched in run for line in matched.part.body]
        placings = [row for matched in run for row in matched.placings]
        places = [(matched.outcomes, at) for matched in run for at in range(len(matched.outcomes))]
        for index, rival in rival_rows(lines, placings, due - placed, arrangement).items():
            outcomes, at = places[index]
            if isinstance(outcomes[at], FilledLine):
                outcomes[at] = (
                    f"it could also be the missing row {arrangement.row_name(rival)}. "
                    "Write its labels out."
                )

    def _outcomes(
        self, lines: Sequence[BodyLine], placings: Sequence[Placing], slots: Sequence[Slot]
    ) -> list[Outcome]:
        """The values of each line in these slots, or why it has none."""
        return [
            row
            if isinstance(row, str)
            else fill(line, row, slots, self._arrangement, self._vocabulary)
            for line, row in zip(lines, placings, strict=True)
        ]

    def _match_to(
        self, part: TablePart, placings: list[Placing], slots: list[Slot], is_named: bool
    ) -> _MatchedPart:
        """A part matched to these slots, with any heading that contradicts them."""
        headings = Headings(part, self._arrangement, self._vocabulary, self._table.columns)
        outcomes = self._outcomes(part.body, placings, slots)
        outcomes = reject_odd_lines(part.body, outcomes, self._arrangement, self._table.columns)
        cells = self._cells([each for each in outcomes if isinstance(each, FilledLine)])
        conflict = headings.out_of_order(slots) or headings.out_of_place(cells)
        return _MatchedPart(part, placings, slots, outcomes, headings, is_named, conflict)

    def _cells(self, filled: Sequence[FilledLine]) -> dict[Slot, int]:
        """The printed column of each slot.

        A browser's copy has no tab for a merged label, so only some rows are aligned.
        """
        if self._table.columns != "delimited":
            return usual_cells(filled)
        aligned = [each for each in filled if _start(each.line) == _start(filled[0].line)]
        return usual_cells(filled) | usual_cells(aligned)

    def _match_part(self, part: TablePart, placings: list[Placing]) -> _MatchedPart:
        """A part matched to all the columns, or else to a run that continues the parts before."""
        under_all = self._match_to(part, placings, self._arrangement.slots, False)
        if not under_all.conflict and 2 * _count_filled(under_all.outcomes) > len(part.body):
            return under_all
        if (
            self._matched
            and under_all.headings.are_silent
            and _follows(self._matched[-1].placings, placings)
        ):
            # Stray text, such as a page's header, begins no other columns.
            before = self._matched[-1]
            matched = self._match_to(part, placings, before.slots, before.is_named)
            return matched._replace(
                part=replace(part, headings=before.part.headings),
                headings=before.headings,
                conflict=before.conflict,
            )
        placed = [(line, row) for line, row in zip(part.body, placings, strict=True)]
        sample = [pair for pair in placed if isinstance(pair[1], int)][:_LINES_TRIED]

        def merit(slots: list[Slot]) -> tuple[int, int]:
            outcomes = self._outcomes([line for line, _ in sample], [r for _, r in sample], slots)
            new = _places(outcomes) - self._taken
            return len({row for row, _ in new}), _count_filled(outcomes)

        runs = [run for run in self._runs(part) if not under_all.headings.out_of_order(run)]
        best = max(runs, key=merit, default=None)
        if (
            best
            and merit(best)[1]
            and not (matched := self._match_to(part, placings, best, False)).conflict
        ):
            return matched
        return self._match_by_headings(under_all)

    def _runs(self, part: TablePart) -> Iterator[list[Slot]]:
        """The runs of columns that a part may hold, the likeliest first."""
        slots, wording = self._arrangement.slots, [line.cells for line in part.headings]
        for matched in self._matched:
            if wording == [line.cells for line in matched.part.headings]:
                yield matched.slots
        last = self._matched[-1].slots if self._matched else slots
        edges = [
            at for at, slot in enumerate(slots) if not at or slots[at - 1].column != slot.column
        ]
        for start in sorted({0, slots.index(last[0]), slots.index(last[-1]) + 1}):
            yield from (slots[start:end] for end in [len(slots), *edges[::-1]] if end > start)

    def _match_by_headings(self, matched: _MatchedPart) -> _MatchedPart:
        """A part matched again by its headings alone, or else to all columns, to show its fault."""
        sizes = Counter(
            tuple(Counter(token.cell for token in line.rest if token.is_value).items())
            for line in matched.part.body
        )
        # The fullest lines show every column.
        fullest = max(sizes, key=lambda each: (len(each) * (sizes[each] > 1), sizes[each]))
        if slots := matched.headings.named_slots(dict(fullest)):
            return self._match_to(matched.part, matched.placings, slots, True)._replace(
                conflict=None
            )
        return self._match_to(matched.part, matched.placings, self._arrangement.slots, False)

    def _gather(self, table_match: TableMatch) -> None:
        """Enter the values and the misfits of all the parts in the result."""
        arrangement, named = self._arrangement, set[tuple[int, Slot]]()
        claims = Counter(place for matched in self._matched for place in _places(matched.outcomes))
        for matched in self._matched:
            rows = [row for row in matched.placings if isinstance(row, int)]
            named |= {(row, slot) for row in rows for slot in matched.slots}
            filled = [each for each in matched.outcomes if isinstance(each, FilledLine)]
            if matched.conflict and filled:
                table_match.misfits.append(self._conflict(matched, matched.conflict))
                continue
            for line, outcome in zip(matched.part.body, matched.outcomes, strict=True):
                if isinstance(outcome, FilledLine) and any(
                    claims[p] > 1 for p in _places([outcome])
                ):
                    outcome = "another part of the table has a row with the same labels."
                if isinstance(outcome, str):
                    table_match.misfits.append(f"{_quoted(line.printed)}: {outcome}")
                    continue
                for slot, token in outcome.values.items():
                    cell = arrangement.expected_lines[outcome.row].cells[slot]
                    table_match.values[cell] = PrintedValue(token, line.printed.number)
            if filled:
                table_match.columns.append(self._columns(matched, filled))
        table_match.misfits += self._missing(named)
        table_match.misfits = list(map(_printable, table_match.misfits))

    def _conflict(self, matched: _MatchedPart, heading: Heading) -> str:
        """The message for a heading that contradicts the layout."""
        cells = self._cells([each for each in matched.outcomes if isinstance(each, FilledLine)])
        below = [slot for slot in matched.slots if cells.get(slot) == heading.cell]
        is_placed = below and self._table.columns == "exact"
        names = "; ".join(
            dict.fromkeys(map(self._arrangement.slot_name, below if is_placed else matched.slots))
        )
        line = matched.part.headings[0].number
        return (
            f"line {line}: the heading '{shorten(heading.text, 40)}' does "
            f"not fit the study's columns{' below it' if is_placed else ''}, which are "
            f"{shorten(names, 300)}."
        )

    def _columns(self, matched: _MatchedPart, filled: Sequence[FilledLine]) -> ColumnMeanings:
        """What a part's columns were taken for."""
        cells = self._cells(filled)
        meanings = [
            (matched.headings.text_above(cells[slot]), self._arrangement.slot_name(slot))
            for slot in matched.slots
            if slot in cells
        ]
        return ColumnMeanings(
            matched.part.body[0].printed.number, meanings, matched.headings.unseen(cells)
        )

    def _missing(self, named: set[tuple[int, Slot]]) -> Iterator[str]:
        """The messages for the layout's columns and rows that no printed line gave."""
        arrangement, printed = self._arrangement, {slot for _, slot in named}
        absent = [slot for slot in arrangement.slots if slot not in printed]
        if absent and printed:
            names = "; ".join(map(arrangement.slot_name, absent))
            yield f"no column was found for {shorten(names, 300)}."

        def is_missing(row: int) -> bool:
            slots = arrangement.expected_lines[row].cells.keys() & (printed or arrangement.slots)
            return any((row, slot) not in named for slot in slots)

        for are_missing, group in groupby(range(len(arrangement.expected_lines)), is_missing):
            first, *others = group
            if are_missing:
                more = f", or for the {len(others)} after it" if others else ""
                yield f"no whole line was found for the row {arrangement.row_name(first)}{more}."


def _places(outcomes: Sequence[Outcome]) -> set[tuple[int, Slot]]:
    """The row and the slot of every value in these lines."""
    return {(e.row, slot) for e in outcomes if isinstance(e, FilledLine) for slot in e.values}


def _follows(earlier: Sequence[Placing], later: Sequence[Placing]) -> bool:
    """Whether the `later` lines begin after the last row of the `earlier` ones."""
    before, after = ([row for row in each if isinstance(row, int)] for each in (earlier, later))
    return bool(before and after) and after[0] > before[-1]


def _start(line: BodyLine) -> int | None:
    """The printed column in which a line's numbers begin."""
    return next((token.cell for token in line.rest), None)


def _count_filled(outcomes: Sequence[Outcome]) -> int:
    """The number of lines that fit."""
    return sum(isinstance(each, FilledLine) for each in outcomes)


def _printable(text: str) -> str:
    """Text with its control characters escaped, since a PDF may give one for a sign."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _quoted(line: PrintedLine) -> str:
    """A line's number and its start, for a message."""
    return f"line {line.number} ({shorten(' '.join(filter(None, line.cells)), 32)})"
