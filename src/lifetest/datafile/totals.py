"""Recognise columns of whole numbers that hold a unit more than once.

Such are the numbers still at risk, running totals of failures, and the number tested beside the
number that failed. Read as counts, they give too many units. Every array has one value a row.
"""

import numpy as np

from lifetest.arrays import Floats, Integers

# One step between two rows shows no trend.
_FEWEST_STEPS = 2
# Three differences that match another column are no chance.
_FEWEST_MATCHES = 3
# Failures do rise with age, as 1, 2, 4, 5 do, but by chance seldom at eight inspections in a row.
_RISES_OF_TOTALS = 7
# The numbers tested 20, 20, 25, 30, 20 take three values, and with their failures added five.
_SHARE_OF_VALUES = 2 / 3


def _successive_rows(times: Floats) -> tuple[Integers, Integers]:
    """The earlier and the later of each two neighbouring rows, in a file sorted either way.

    Where the time starts again, as for the next lot, the rows are no pair.
    """
    rows = np.arange(len(times))
    rows = rows[::-1] if np.sign(np.diff(times)).sum() < 0 else rows
    is_later = np.diff(times[rows]) > 0
    return rows[:-1][is_later], rows[1:][is_later]


def _steps(numbers: Floats, times: Floats) -> Floats:
    """How much the filled cells change from each time to the next."""
    is_filled = ~np.isnan(numbers)
    earlier, later = _successive_rows(times[is_filled])
    return numbers[is_filled][later] - numbers[is_filled][earlier]


def could_be_at_risk(numbers: Floats, times: Floats) -> bool:
    """Whether the numbers fall with time, and never rise."""
    steps = _steps(numbers, times)
    return bool((steps <= 0).all() and (steps < 0).sum() >= _FEWEST_STEPS)


def could_be_running_totals(numbers: Floats, times: Floats) -> bool:
    """Whether the numbers rise with time, and never fall."""
    return could_be_at_risk(-numbers, times)


def are_running_totals(numbers: Floats, times: Floats) -> bool:
    """Whether the numbers never fall, and rise too often to be each time's own failures."""
    steps = _steps(numbers, times)
    return bool((steps >= 0).all() and (steps > 0).sum() >= _RISES_OF_TOTALS)


def falls_by(numbers: Floats, lost: Floats, times: Floats, *, or_more: bool = False) -> bool:
    """Whether the numbers fall by the units `lost` on each row, as the number at risk does.

    It may be taken before or after those are lost. It falls by more where others are withdrawn.
    """
    earlier, later = _successive_rows(times)
    falls = numbers[earlier] - numbers[later]
    if len(falls) < _FEWEST_MATCHES or falls.min() < (1 if or_more else 0):
        return False
    matches = np.greater_equal if or_more else np.equal
    # A constant, such as one failure a row, is matched too easily.
    return any(matches(falls, x).all() and np.ptp(x) > 0 for x in (lost[earlier], lost[later]))


def could_include(numbers: Floats, others: Floats) -> bool:
    """Whether the numbers could be totals, of which the `others` are a part."""
    return bool(others.any() and (numbers >= others).all())


def are_numbers_tested(numbers: Floats, others: Floats) -> bool:
    """Whether the numbers are planned sample sizes, of which the `others` are a part.

    A plan repeats its sizes. So those take fewer values than they do with the others added.
    """
    as_totals, as_parts = len(np.unique(numbers)), len(np.unique(numbers + others))
    is_planned = len(numbers) > _FEWEST_MATCHES and as_totals <= _SHARE_OF_VALUES * as_parts
    return is_planned and could_include(numbers, others)
