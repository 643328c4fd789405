"""The arrangements in which a paper may set the rows of a study's table on its lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from lifetest.importing.matching.vocabulary import FieldLevel, field_levels_of
from lifetest.reporting.tables.frame import TableFrame
from lifetest.study.format.cells import Cell
from lifetest.study.layouts.table import AxisLabels


class Slot(NamedTuple):
    """The place of one number in a line: a column of the layout, and the statistic within it.

    `statistic` is empty unless the column holds several numbers, as in `bias (MSE)`.
    """

    column: int
    statistic: str = ""


class ExpectedLine(NamedTuple):
    """What one printed line should hold: its row's labels, and the cell of each number."""

    levels: AxisLabels
    cells: dict[Slot, Cell]


@dataclass(frozen=True)
class Arrangement:
    """One way to set a study's table on lines.

    frame: the rows and columns of the study's layout.
    fields: what the labels at the start of a line give, such as n and the method.
    expected_lines: what each line should hold.
    is_stacked: whether each printed cell has one statistic under another.
    """

    frame: TableFrame
    fields: list[str]
    expected_lines: list[ExpectedLine]
    is_stacked: bool = False

    @cached_property
    def slots(self) -> list[Slot]:
        """The places of a line's numbers, from left to right."""
        # The fullest lines come first, since only they show the order of a column's parts.
        expected_lines = sorted(self.expected_lines, key=lambda expected: -len(expected.cells))
        slots = dict.fromkeys(slot for expected in expected_lines for slot in expected.cells)
        return sorted(slots, key=lambda slot: slot.column)

    @cached_property
    def field_levels(self) -> dict[Slot, set[FieldLevel]]:
        """For each slot, the labels that some cell in it has."""
        fields, columns = self.frame.column_fields, self.frame.columns
        field_levels = {
            slot: set(zip(fields, columns[slot.column], strict=True)) for slot in self.slots
        }
        for expected in self.expected_lines:
            for slot, cell in expected.cells.items():
                field_levels[slot] |= field_levels_of(cell)
        return field_levels

    def slots_before(self, field: str) -> int:
        """How many of the first slots hold cells to which this label does not apply."""
        applies = [any(name == field for name, _ in self.field_levels[slot]) for slot in self.slots]
        return applies.index(True) if any(applies) else 0

    def row_name(self, index: int) -> str:
        """An expected line in words, as in `n=30, method=mle`."""
        pairs = zip(self.fields, self.expected_lines[index].levels, strict=True)
        return ", ".join(f"{field}={level}" for field, level in pairs if level) or "the only row"

    def labels(self, slot: Slot) -> list[FieldLevel]:
        """The labels that a slot's headings should print."""
        pairs = zip(self.frame.column_fields, self.frame.columns[slot.column], strict=True)
        field_levels = [*pairs, ("statistic", slot.statistic)]
        return [(field, level) for field, level in field_levels if level and "{" not in level]

    def slot_name(self, slot: Slot) -> str:
        """A slot in words, as in `method=mle, statistic=bias`."""
        return ", ".join(map("=".join, self.labels(slot))) or "value"


def arrangements_of(frame: TableFrame) -> Iterator[Arrangement]:
    """The layout's own arrangement, then any that stacks or unstacks its statistics."""
    fields = frame.row_fields
    rows = [
        ExpectedLine(levels, dict(_cells(frame, index))) for index, levels in enumerate(frame.rows)
    ]
    yield Arrangement(frame, fields, rows)
    has_patterns = any(slot.statistic for row in rows for slot in row.cells)
    if fields[-1:] == ["statistic"] and not has_patterns:
        blocks = groupby(rows, lambda row: row.levels[:-1])
        stacked = [_stacked(levels, list(block)) for levels, block in blocks]
        yield Arrangement(frame, fields[:-1], stacked, is_stacked=True)
    elif has_patterns and "statistic" not in fields:
        yield Arrangement(
            frame, [*fields, "statistic"], [line for row in rows for line in _unstacked(row)]
        )


def _cells(frame: TableFrame, row: int) -> Iterator[tuple[Slot, Cell]]:
    """The slot and the cell of each number in a row of the layout."""
    for column, place in enumerate(frame.places[row]):
        for cell in place.cells if place else ():
            is_joined = any(f"{{{cell.statistic}}}" in each for each in frame.layout.entry.cell)
            yield Slot(column, cell.statistic if is_joined else ""), cell


def _stacked(levels: AxisLabels, block: Sequence[ExpectedLine]) -> ExpectedLine:
    """One line that holds all the statistics of a block of rows."""
    cells = ((slot.column, cell) for row in block for slot, cell in row.cells.items())
    return ExpectedLine(levels, {Slot(column, cell.statistic): cell for column, cell in cells})


def _unstacked(row: ExpectedLine) -> Iterator[ExpectedLine]:
    """A row as two lines: the first number of each cell, and then the rest."""
    firsts: dict[int, Slot] = {}
    for slot in row.cells:
        firsts.setdefault(slot.column, slot)
    for is_first in (True, False):
        slots = [slot for slot in row.cells if (firsts[slot.column] == slot) == is_first]
        if slots:
            cells = {slot: row.cells[slot] for slot in slots}
            yield ExpectedLine((*row.levels, cells[slots[0]].statistic), cells)
