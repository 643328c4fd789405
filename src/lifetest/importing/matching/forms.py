"""The ways in which a paper may set the rows of a layout on its lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from lifetest.importing.matching.vocabulary import Fact, facts_of
from lifetest.reporting.tables.frame import TableFrame
from lifetest.study.format.cells import Cell
from lifetest.study.layouts.table import AxisLabels


class Slot(NamedTuple):
    """The place of one number in a line. `part` tells apart those of one column."""

    column: int
    part: str = ""


class Target(NamedTuple):
    """What one line should hold."""

    levels: AxisLabels
    cells: dict[Slot, Cell]


@dataclass(frozen=True)
class Form:
    """A form that `is_stacked` has a statistic under another in each cell."""

    frame: TableFrame
    fields: list[str]
    targets: list[Target]
    is_stacked: bool = False

    @cached_property
    def slots(self) -> list[Slot]:
        # The fullest lines come first, since only they show the order of a column's parts.
        targets = sorted(self.targets, key=lambda target: -len(target.cells))
        slots = dict.fromkeys(slot for target in targets for slot in target.cells)
        return sorted(slots, key=lambda slot: slot.column)

    @cached_property
    def facts(self) -> dict[Slot, set[Fact]]:
        """What is true of some cell in each slot."""
        fields, columns = self.frame.column_fields, self.frame.columns
        facts = {slot: set(zip(fields, columns[slot.column], strict=True)) for slot in self.slots}
        for target in self.targets:
            for slot, cell in target.cells.items():
                facts[slot] |= facts_of(cell)
        return facts

    def slots_before(self, field: str) -> int:
        """How many of the first slots hold cells to which this label does not apply."""
        applies = [any(name == field for name, _ in self.facts[slot]) for slot in self.slots]
        return applies.index(True) if any(applies) else 0

    def row_name(self, index: int) -> str:
        pairs = zip(self.fields, self.targets[index].levels, strict=True)
        return ", ".join(f"{field}={level}" for field, level in pairs if level) or "the only row"

    def labels(self, slot: Slot) -> list[Fact]:
        pairs = zip(self.frame.column_fields, self.frame.columns[slot.column], strict=True)
        facts = [*pairs, ("statistic", slot.part)]
        return [(field, level) for field, level in facts if level and "{" not in level]

    def slot_name(self, slot: Slot) -> str:
        return ", ".join(map("=".join, self.labels(slot))) or "value"


def forms_of(frame: TableFrame) -> Iterator[Form]:
    """The layout's own comes first."""
    fields = frame.row_fields
    rows = [Target(levels, dict(_cells(frame, index))) for index, levels in enumerate(frame.rows)]
    yield Form(frame, fields, rows)
    has_patterns = any(slot.part for row in rows for slot in row.cells)
    if fields[-1:] == ["statistic"] and not has_patterns:
        blocks = groupby(rows, lambda row: row.levels[:-1])
        stacked = [_stacked(levels, list(block)) for levels, block in blocks]
        yield Form(frame, fields[:-1], stacked, is_stacked=True)
    elif has_patterns and "statistic" not in fields:
        yield Form(
            frame, [*fields, "statistic"], [line for row in rows for line in _unstacked(row)]
        )


def _cells(frame: TableFrame, row: int) -> Iterator[tuple[Slot, Cell]]:
    for column, place in enumerate(frame.places[row]):
        for cell in place.cells if place else ():
            is_joined = any(f"{{{cell.statistic}}}" in each for each in frame.layout.entry.cell)
            yield Slot(column, cell.statistic if is_joined else ""), cell


def _stacked(levels: AxisLabels, block: Sequence[Target]) -> Target:
    cells = ((slot.column, cell) for row in block for slot, cell in row.cells.items())
    return Target(levels, {Slot(column, cell.statistic): cell for column, cell in cells})


def _unstacked(row: Target) -> Iterator[Target]:
    """The first number of each cell is on one line, and the rest are on the next."""
    firsts: dict[int, Slot] = {}
    for slot in row.cells:
        firsts.setdefault(slot.column, slot)
    for is_first in (True, False):
        slots = [slot for slot in row.cells if (firsts[slot.column] == slot) == is_first]
        if slots:
            cells = {slot: row.cells[slot] for slot in slots}
            yield Target((*row.levels, cells[slots[0]].statistic), cells)
