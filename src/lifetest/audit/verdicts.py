"""The one rule that compares a printed number with ours. `docs/verdicts.md` explains it."""

import math
from typing import NamedTuple

from lifetest.simulation.results import Result
from lifetest.study.published import Published

VERDICTS = ("reproduced", "explained", "undefined", "inconclusive", "differs")

STANDARD_ERRORS = 3.0
SHARP_SHARE = 0.5
SHARP_COVERAGE = 0.1
# What the authors' optimiser may leave in a deterministic cell.
OPTIMISER_SHARE_OF_SE = 0.005
OPTIMISER_SHARE_OF_VALUE = 0.001

_LOCATIONS = ("mean", "bias", "lower", "upper", "estimate", "median", "mode")


class Comparison(NamedTuple):
    """`error` is the combined standard error; zero for a deterministic cell."""

    difference: float
    error: float
    tolerance: float
    agrees: bool
    sharp: bool
    reliable: bool


def compare(published: Published, result: Result) -> Comparison | None:
    """None if we have no value to compare with."""
    if result.value is None or result.mcse is None:
        return None
    measure, value = result.measure, result.value
    if measure["attempted"] > 1:
        # The paper's own error is ours, scaled to the number of replicates that it used.
        error = _standard_error(result) * math.sqrt(1 + measure["attempted"] / result.stated)
        tolerance = STANDARD_ERRORS * error + published.unit / 2
    else:
        error, spread = 0.0, measure["spread"]
        slack = OPTIMISER_SHARE_OF_SE * spread if spread else OPTIMISER_SHARE_OF_VALUE * abs(value)
        tolerance = published.unit + slack
    difference = published.value - value
    sharp = not error or tolerance < _sharp_below(result, value)
    agrees = abs(difference) <= tolerance
    return Comparison(difference, error, tolerance, agrees, sharp, not measure["dominated"])


def _standard_error(result: Result) -> float:
    assert result.value is not None and result.mcse is not None
    if result.cell.statistic != "coverage":
        return result.mcse
    # A coverage of 0 or 1 has a plain error of zero; add two hits and two misses (Agresti-Coull).
    used = result.measure["used"]
    share = (result.value * used + 2) / (used + 4)
    return max(result.mcse, math.sqrt(share * (1 - share) / (used + 4)))


def _sharp_below(result: Result, value: float) -> float:
    if result.cell.statistic == "coverage":
        return SHARP_COVERAGE
    spread = result.measure["spread"]
    return SHARP_SHARE * (spread if spread and result.cell.statistic in _LOCATIONS else abs(value))


def judge(result: Result | None, comparison: Comparison | None) -> tuple[str, str]:
    """The verdict and its reason."""
    if result is None:
        return "inconclusive", "the study does not compute this cell"
    if result.value is None:
        return "undefined", result.flag
    if comparison is None:
        verdict, reason = "inconclusive", "too few replicates have a value"
    elif not comparison.reliable:
        verdict, reason = "inconclusive", "the tolerance is unreliable"
    elif comparison.agrees and comparison.sharp:
        verdict, reason = "reproduced", ""
    elif comparison.agrees:
        verdict, reason = "inconclusive", "it agrees, but the tolerance is too wide to mean much"
    else:
        verdict, reason = (
            "differs",
            f"off by {abs(comparison.difference) / comparison.tolerance:.3g} times the tolerance",
        )
    return verdict, "; ".join(filter(None, [reason, result.flag]))
