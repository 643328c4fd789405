"""Find the lines that a missing row makes doubtful.

If the end of one block is lost with the labelled start of the next, the rest of that next block
inherits the wrong labels, and fits.
"""

from collections.abc import Collection, Sequence

from lifetest.importing.matching.arrangements import Arrangement
from lifetest.importing.matching.parts import BodyLine
from lifetest.importing.matching.rows import Placing


def rival_rows(
    lines: Sequence[BodyLine],
    placings: Sequence[Placing],
    missing: Collection[int],
    arrangement: Arrangement,
) -> dict[int, int]:
    """For each doubtful line's index, a missing row that its own labels and its place also fit."""
    rivals, end = {}, len(arrangement.expected_lines)
    above = [-1]
    for row in placings:
        above.append(row if isinstance(row, int) else above[-1])
    for at in reversed(range(len(lines))):
        line, row = lines[at], placings[at]
        if isinstance(row, str):
            # It takes up some row, unless it is a stray such as a page number.
            end -= sum(token.is_value for token in line.rest) > 1
            continue
        start = above[at]
        # Rows in another order than the layout's set no bound.
        if not start < row < end:
            start, end = -1, len(arrangement.expected_lines)
        fitting = [
            other
            for reading in line.readings
            for other in reading.rows.intersection(missing)
            if start < other < end
            and _begun(other, arrangement) - reading.levels.keys()
            <= _begun(row, arrangement) | _inner(reading.levels, arrangement)
        ]
        if fitting:
            rivals[at] = max(fitting)
        end = max([row, *fitting])
    return rivals


def _begun(row: int, arrangement: Arrangement) -> set[str]:
    """The fields whose level changes at this row, so that a paper prints it there."""
    levels = arrangement.expected_lines[row].levels
    before = arrangement.expected_lines[row - 1].levels if row else [None] * len(levels)
    return {field for field, a, b in zip(arrangement.fields, levels, before, strict=True) if a != b}


def _inner(printed: Collection[str], arrangement: Arrangement) -> set[str]:
    """The fields from the first that is printed onwards."""
    first = next((at for at, field in enumerate(arrangement.fields) if field in printed), None)
    return set() if first is None else set(arrangement.fields[first:])
