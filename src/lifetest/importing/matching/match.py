"""Lay a printed table over a study's layout of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from lifetest.errors import shorten
from lifetest.importing.matching.forms import Form, Slot, forms_of
from lifetest.importing.matching.headings import Heading, Headings
from lifetest.importing.matching.missing_rows import rival_rows
from lifetest.importing.matching.parts import BodyLine, TablePart, parts_of, with_tall_rows_split
from lifetest.importing.matching.rows import Placer, Placing
from lifetest.importing.matching.tokens import Token
from lifetest.importing.matching.values import Filled, Outcome, compared, fill, usual_cells
from lifetest.importing.matching.vocabulary import Fact, Vocabulary
from lifetest.importing.readers.printed import PrintedLine, PrintedTable
from lifetest.reporting.tables.frame import frame_of
from lifetest.study.format.cells import Cell
from lifetest.study.layouts.table import Layout
from lifetest.study.study import Study

_LINES_TRIED = 12


class Found(NamedTuple):
    token: Token
    line: int


class ColumnMeanings(NamedTuple):
    """What the columns of the part that starts on `line` were taken for, with their headings.

    No heading names the labels that are `unseen`.
    """

    line: int
    meanings: list[tuple[str, str]]
    unseen: list[Fact]


@dataclass
class Overlay:
    """`found` holds numbers and gaps. `faults` names each line or row that does not fit."""

    form: Form
    found: dict[Cell, Found] = field(default_factory=dict)
    columns: list[ColumnMeanings] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    wording: list[str] = field(default_factory=list)


def lay_over(table: PrintedTable, study: Study, layout: Layout) -> Overlay:
    frame = frame_of(layout)
    vocabulary = Vocabulary(study, frame)
    forms, overlays = list(forms_of(frame)), []
    for form in forms:
        overlays.append(_Attempt(table, form, vocabulary).run())
        if not overlays[-1].faults:
            return overlays[-1]
    # Splitting rows is a bolder reading, so it must leave nothing unexplained.
    if len((split := with_tall_rows_split(table)).lines) > len(table.lines):
        for form in forms:
            if not (overlay := _Attempt(split, form, vocabulary).run()).faults:
                return overlay
    return max(overlays, key=lambda each: (len(each.found), -len(each.faults)))


class _Laid(NamedTuple):
    """A part under one choice of columns. If these are not `named`, their order alone gave them."""

    part: TablePart
    placings: list[Placing]
    slots: list[Slot]
    outcomes: list[Outcome]
    headings: Headings
    is_named: bool
    conflict: Heading | None = None


class _Attempt:
    def __init__(self, table: PrintedTable, form: Form, vocabulary: Vocabulary) -> None:
        self._table, self._form, self._vocabulary = table, form, vocabulary
        self._laid: list[_Laid] = []
        self._taken: set[tuple[int, Slot]] = set()

    def run(self) -> Overlay:
        overlay, placer = Overlay(self._form), Placer(self._form)
        for part in parts_of(self._table, self._form, self._vocabulary):
            overlay.wording += [cell for line in part.headings for cell in line.cells if cell]
            if part.body:
                self._laid.append(laid := self._lay(part, placer.place(part.body)))
                self._taken |= _places(laid.outcomes)
        # Parts that do not add up to all the columns might lack any of them.
        if {slot for laid in self._laid for slot in laid.slots} != set(self._form.slots):
            self._laid = [each if each.is_named else self._relaid(each) for each in self._laid]
        for slots in {tuple(laid.slots) for laid in self._laid}:
            self._drop_doubtful([laid for laid in self._laid if tuple(laid.slots) == slots])
        self._gather(overlay)
        return overlay

    def _drop_doubtful(self, run: Sequence[_Laid]) -> None:
        """Among parts that have the same columns."""
        form, slots = self._form, set(run[0].slots)
        placed = {row for laid in self._laid if slots & {*laid.slots} for row in laid.placings}
        due = {row for row, target in enumerate(form.targets) if slots & target.cells.keys()}
        lines = [line for laid in run for line in laid.part.body]
        placings = [row for laid in run for row in laid.placings]
        places = [(laid.outcomes, at) for laid in run for at in range(len(laid.outcomes))]
        for index, rival in rival_rows(lines, placings, due - placed, form).items():
            outcomes, at = places[index]
            if isinstance(outcomes[at], Filled):
                outcomes[at] = (
                    f"it could also be the missing row {form.row_name(rival)}. "
                    "Write its labels out."
                )

    def _outcomes(
        self, lines: Sequence[BodyLine], placings: Sequence[Placing], slots: Sequence[Slot]
    ) -> list[Outcome]:
        return [
            row if isinstance(row, str) else fill(line, row, slots, self._form, self._vocabulary)
            for line, row in zip(lines, placings, strict=True)
        ]

    def _under(
        self, part: TablePart, placings: list[Placing], slots: list[Slot], is_named: bool
    ) -> _Laid:
        headings = Headings(part, self._form, self._vocabulary, self._table.columns)
        outcomes = self._outcomes(part.body, placings, slots)
        outcomes = compared(part.body, outcomes, self._form, self._table.columns)
        cells = self._cells([each for each in outcomes if isinstance(each, Filled)])
        conflict = headings.out_of_order(slots) or headings.out_of_place(cells)
        return _Laid(part, placings, slots, outcomes, headings, is_named, conflict)

    def _cells(self, filled: Sequence[Filled]) -> dict[Slot, int]:
        """A browser's copy has no tab for a merged label, so only some rows are aligned."""
        if self._table.columns != "delimited":
            return usual_cells(filled)
        aligned = [each for each in filled if _start(each.line) == _start(filled[0].line)]
        return usual_cells(filled) | usual_cells(aligned)

    def _lay(self, part: TablePart, placings: list[Placing]) -> _Laid:
        """All the columns, or else the run of them that continues the parts before."""
        whole = self._under(part, placings, self._form.slots, False)
        if not whole.conflict and 2 * _count(whole.outcomes) > len(part.body):
            return whole
        if self._laid and whole.headings.are_silent and _follows(self._laid[-1].placings, placings):
            # Stray text, such as a page's header, begins no other columns.
            before = self._laid[-1]
            laid = self._under(part, placings, before.slots, before.is_named)
            return laid._replace(
                part=replace(part, headings=before.part.headings),
                headings=before.headings,
                conflict=before.conflict,
            )
        placed = [(line, row) for line, row in zip(part.body, placings, strict=True)]
        sample = [pair for pair in placed if isinstance(pair[1], int)][:_LINES_TRIED]

        def merit(slots: list[Slot]) -> tuple[int, int]:
            outcomes = self._outcomes([line for line, _ in sample], [r for _, r in sample], slots)
            new = _places(outcomes) - self._taken
            return len({row for row, _ in new}), _count(outcomes)

        runs = [run for run in self._runs(part) if not whole.headings.out_of_order(run)]
        best = max(runs, key=merit, default=None)
        if (
            best
            and merit(best)[1]
            and not (laid := self._under(part, placings, best, False)).conflict
        ):
            return laid
        return self._relaid(whole)

    def _runs(self, part: TablePart) -> Iterator[list[Slot]]:
        """The likeliest come first."""
        slots, wording = self._form.slots, [line.cells for line in part.headings]
        for laid in self._laid:
            if wording == [line.cells for line in laid.part.headings]:
                yield laid.slots
        last = self._laid[-1].slots if self._laid else slots
        edges = [
            at for at, slot in enumerate(slots) if not at or slots[at - 1].column != slot.column
        ]
        for start in sorted({0, slots.index(last[0]), slots.index(last[-1]) + 1}):
            yield from (slots[start:end] for end in [len(slots), *edges[::-1]] if end > start)

    def _relaid(self, laid: _Laid) -> _Laid:
        """By its headings alone, or else over all the columns, to say what is wrong with it."""
        sizes = Counter(
            tuple(Counter(token.cell for token in line.rest if token.is_value).items())
            for line in laid.part.body
        )
        # The fullest lines show every column.
        fullest = max(sizes, key=lambda each: (len(each) * (sizes[each] > 1), sizes[each]))
        if slots := laid.headings.named_slots(dict(fullest)):
            return self._under(laid.part, laid.placings, slots, True)._replace(conflict=None)
        return self._under(laid.part, laid.placings, self._form.slots, False)

    def _gather(self, overlay: Overlay) -> None:
        form, named = self._form, set[tuple[int, Slot]]()
        claims = Counter(place for laid in self._laid for place in _places(laid.outcomes))
        for laid in self._laid:
            rows = [row for row in laid.placings if isinstance(row, int)]
            named |= {(row, slot) for row in rows for slot in laid.slots}
            filled = [each for each in laid.outcomes if isinstance(each, Filled)]
            if laid.conflict and filled:
                overlay.faults.append(self._conflict(laid, laid.conflict))
                continue
            for line, outcome in zip(laid.part.body, laid.outcomes, strict=True):
                if isinstance(outcome, Filled) and any(claims[p] > 1 for p in _places([outcome])):
                    outcome = "another part of the table has a row with the same labels."
                if isinstance(outcome, str):
                    overlay.faults.append(f"{_quoted(line.printed)}: {outcome}")
                    continue
                for slot, token in outcome.values.items():
                    cell = form.targets[outcome.row].cells[slot]
                    overlay.found[cell] = Found(token, line.printed.number)
            if filled:
                overlay.columns.append(self._columns(laid, filled))
        overlay.faults += self._missing(named)
        overlay.faults = list(map(_printable, overlay.faults))

    def _conflict(self, laid: _Laid, heading: Heading) -> str:
        cells = self._cells([each for each in laid.outcomes if isinstance(each, Filled)])
        below = [slot for slot in laid.slots if cells.get(slot) == heading.cell]
        is_placed = below and self._table.columns == "exact"
        names = "; ".join(
            dict.fromkeys(map(self._form.slot_name, below if is_placed else laid.slots))
        )
        return (
            f"line {laid.part.headings[0].number}: the heading '{shorten(heading.text, 40)}' does "
            f"not fit the study's columns{' below it' if is_placed else ''}, which are "
            f"{shorten(names, 300)}."
        )

    def _columns(self, laid: _Laid, filled: Sequence[Filled]) -> ColumnMeanings:
        cells = self._cells(filled)
        meanings = [
            (laid.headings.text_above(cells[slot]), self._form.slot_name(slot))
            for slot in laid.slots
            if slot in cells
        ]
        return ColumnMeanings(
            laid.part.body[0].printed.number, meanings, laid.headings.unseen(cells)
        )

    def _missing(self, named: set[tuple[int, Slot]]) -> Iterator[str]:
        form, printed = self._form, {slot for _, slot in named}
        absent = [slot for slot in form.slots if slot not in printed]
        if absent and printed:
            yield f"no column was found for {shorten('; '.join(map(form.slot_name, absent)), 300)}."

        def is_missing(row: int) -> bool:
            slots = form.targets[row].cells.keys() & (printed or form.slots)
            return any((row, slot) not in named for slot in slots)

        for are_missing, group in groupby(range(len(form.targets)), is_missing):
            first, *others = group
            if are_missing:
                more = f", or for the {len(others)} after it" if others else ""
                yield f"no whole line was found for the row {form.row_name(first)}{more}."


def _places(outcomes: Sequence[Outcome]) -> set[tuple[int, Slot]]:
    return {(e.row, slot) for e in outcomes if isinstance(e, Filled) for slot in e.values}


def _follows(earlier: Sequence[Placing], later: Sequence[Placing]) -> bool:
    before, after = ([row for row in each if isinstance(row, int)] for each in (earlier, later))
    return bool(before and after) and after[0] > before[-1]


def _start(line: BodyLine) -> int | None:
    return next((token.cell for token in line.rest), None)


def _count(outcomes: Sequence[Outcome]) -> int:
    return sum(isinstance(each, Filled) for each in outcomes)


def _printable(text: str) -> str:
    """A PDF may give a control character for a sign, and the user must be able to find it."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _quoted(line: PrintedLine) -> str:
    return f"line {line.number} ({shorten(' '.join(filter(None, line.cells)), 32)})"
