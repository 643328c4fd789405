"""Find the lines that a missing row makes doubtful.

If the end of one block is lost with the labelled start of the next, the rest of that next block
inherits the wrong labels, and fits.
"""

from collections.abc import Collection, Sequence

from lifetest.importing.matching.forms import Form
from lifetest.importing.matching.parts import BodyLine
from lifetest.importing.matching.rows import Placing


def rival_rows(
    lines: Sequence[BodyLine], placings: Sequence[Placing], missing: Collection[int], form: Form
) -> dict[int, int]:
    """For each doubtful line's index, a missing row that its own labels and its place also fit."""
    rivals, end = {}, len(form.targets)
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
            start, end = -1, len(form.targets)
        fitting = [
            other
            for reading in line.readings
            for other in reading.rows.intersection(missing)
            if start < other < end
            and _begun(other, form) - reading.levels.keys()
            <= _begun(row, form) | _inner(reading.levels, form)
        ]
        if fitting:
            rivals[at] = max(fitting)
        end = max([row, *fitting])
    return rivals


def _begun(row: int, form: Form) -> set[str]:
    """The fields whose level changes at this row, so that a paper prints it there."""
    levels = form.targets[row].levels
    before = form.targets[row - 1].levels if row else [None] * len(levels)
    return {field for field, a, b in zip(form.fields, levels, before, strict=True) if a != b}


def _inner(printed: Collection[str], form: Form) -> set[str]:
    """The fields after the first that is printed."""
    first = next((at for at, field in enumerate(form.fields) if field in printed), None)
    return set() if first is None else set(form.fields[first:])
