"""Decide from its labels which row of the layout each printed line is."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from lifetest.errors import shorten
from lifetest.importing.matching.arrangements import Arrangement
from lifetest.importing.matching.parts import BodyLine
from lifetest.importing.matching.row_labels import LabelReading

# The index of a line's row, or why it has none.
Placing = int | str


class RowFinder:
    """Finds the layout's row for each printed line.

    A blank label repeats the one above, also across the parts of a continued table.
    """

    def __init__(self, arrangement: Arrangement) -> None:
        self._arrangement = arrangement
        self._previous: int | None = None
        self._printed: set[str] = set()
        # Lines since the last that was placed.
        self._skipped = 0

    def place(self, lines: Sequence[BodyLine]) -> list[Placing]:
        """The row of each line of the table's next part, or why it has none."""
        placings = self._filled_down(lines)
        if any(isinstance(each, str) for each in placings) and (run := self._in_order(lines)):
            self._previous, self._skipped = run[-1], 0
            return list(run)
        return placings

    def _level(self, row: int, field: str) -> str:
        return self._arrangement.expected_lines[row].levels[self._arrangement.fields.index(field)]

    def _filled_down(self, lines: Sequence[BodyLine]) -> list[Placing]:
        """The row of each line, if a blank label repeats the one above."""
        placings: list[Placing] = []
        taken: dict[int, int] = {}
        is_orderly = True
        for at, line in enumerate(lines):
            rows = {row for reading in line.readings for row in self._rows(reading)}
            last = self._previous
            if len(rows) > 1 and last is not None and last + 1 in rows:
                rows = {last + 1}
            sure = {row for each in line.readings if len(each.rows) == 1 for row in each.rows}
            if last is not None and rows and not rows & sure:
                # The line that began a new block may be lost, or bear its label lower down.
                step = min(rows) - last
                is_back = step < 0 and (not at or not is_orderly or min(rows) in taken)
                if is_back or (self._skipped and not 0 < step <= self._skipped + 1):
                    rows, self._previous = set(), None
            if len(rows) != 1 or line.has_stray_label:
                placings.append(self._why_unplaced(line))
                self._skipped, is_orderly = self._skipped + 1, False
                continue
            (row,) = rows
            self._printed |= {field for each in line.readings for field in each.levels}
            self._previous, self._skipped = row, 0
            placings.append(row)
            if (first := taken.setdefault(row, at)) != at:
                for one, other in ((first, at), (at, first)):
                    placings[one] = f"it has the same labels as line {lines[other].printed.number}."
        return self._without_broken_blocks(placings)

    def _rows(self, reading: LabelReading) -> list[int]:
        """The rows that a reading may mean, given the line above."""
        blank = [field for field in self._arrangement.fields if field not in reading.levels]
        last = self._previous
        if blank[-1:] == ["statistic"] == self._arrangement.fields[-1:] and self._is_unlabelled:
            # Statistics with no label follow one another, and the first has the row's labels.
            if not reading.levels and last is not None:
                return [last + 1] if self._same_block(last, last + 1) and not self._skipped else []
            rows = [row for row in reading.rows if not self._same_block(row - 1, row)]
            blank.pop()
        else:
            rows = [row for row in reading.rows if reading.levels or row != last]
        if last is None:
            return rows
        for field in self._printed.intersection(blank):
            rows = [
                row for row in rows if self._level(row, field) in ("", self._level(last, field))
            ]
        return rows

    @property
    def _is_unlabelled(self) -> bool:
        """Whether the rows are statistics whose names are not printed."""
        return self._arrangement.fields[-1:] == ["statistic"] and "statistic" not in self._printed

    def _same_block(self, one: int, other: int) -> bool:
        """Whether two rows differ only in their last label."""
        expected_lines = self._arrangement.expected_lines
        is_inside = one >= 0 and other < len(expected_lines)
        return is_inside and expected_lines[one].levels[:-1] == expected_lines[other].levels[:-1]

    def _without_broken_blocks(self, placings: list[Placing]) -> list[Placing]:
        """The rows, but for blocks of unlabelled statistics that lack a line.

        Only their order tells those apart, so one lost line shifts the others.
        """
        if not self._is_unlabelled:
            return placings
        expected_lines = self._arrangement.expected_lines
        lacking = Counter(expected.levels[:-1] for expected in expected_lines)
        lacking.subtract(
            expected_lines[row].levels[:-1] for row in placings if isinstance(row, int)
        )
        return [
            "its statistics have no labels, and the line of one of them is missing."
            if isinstance(row, int) and lacking[expected_lines[row].levels[:-1]]
            else row
            for row in placings
        ]

    def _why_unplaced(self, line: BodyLine) -> str:
        due = 0 if self._previous is None else self._previous + self._skipped + 1
        is_known = (self._previous is not None or not self._printed) and due < len(
            self._arrangement.expected_lines
        )
        hint = f" The row due here is {self._arrangement.row_name(due)}." if is_known else ""
        if line.has_stray_label:
            cell = shorten(line.printed.cells[line.rest[0].cell], 40)
            word = line.rest[0].text if len(line.printed.cells) == 1 else cell
            return f"'{word}' is no label of such a row.{hint}"
        if self._skipped and line.readings[0].levels:
            return "its labels do not single out a row, and the line above gives it none."
        return f"its labels do not single out a row.{hint}"

    def _in_order(self, lines: Sequence[BodyLine]) -> range | None:
        """The rows, if the lines are just those and each label stands somewhere in its block."""
        starts = {row for reading in lines[0].readings for row in reading.rows}
        runs = (range(start, start + len(lines)) for start in sorted(starts))
        fitting = [run for run in runs if self._is_labelled(run, lines)]
        return fitting[0] if len(fitting) == 1 else None

    def _is_labelled(self, run: range, lines: Sequence[BodyLine]) -> bool:
        """Whether the lines fit this run of rows, and print each label somewhere in its block."""
        printed = {}
        for row, line in zip(run, lines, strict=True):
            fitting = [reading for reading in line.readings if row in reading.rows]
            if not fitting or line.has_stray_label:
                return False
            printed[row] = {field for reading in fitting for field in reading.levels}
        is_bare = self._is_unlabelled and not any("statistic" in each for each in printed.values())
        if is_bare and any(self._same_block(edge - 1, edge) for edge in (run.start, run.stop)):
            return False
        for depth, field in enumerate(self._arrangement.fields[: -1 if is_bare else None]):
            levels = [expected.levels[depth] for expected in self._arrangement.expected_lines]
            for level, block in groupby(run, levels.__getitem__):
                if level and len(set(levels)) > 1 and not any(field in printed[r] for r in block):
                    return False
        return True
