"""The one rule that compares a printed number with ours. `docs/methods/verdicts.md` explains it."""

import math
from typing import NamedTuple

from lifetest.measures.registry import LIKELIHOOD_FACTS, statistic_named
from lifetest.simulation.results import Result
from lifetest.study.format.published import Published

VERDICTS = ("reproduced", "explained", "undefined", "inconclusive", "differs")

# A random cell agrees within so many combined standard errors. The rule's constants were fixed
# before any comparison, and on the five fake papers they leave 0.2% of faultless cells differing.
STANDARD_ERRORS = 3.0
# An agreement counts only if its tolerance is below this share of the root MSE or of the value.
SHARP_SHARE = 0.5
# For a coverage, the tolerance must be below this.
SHARP_COVERAGE = 0.1
# What the authors' optimiser may leave in a deterministic cell: this share of the estimate's
# standard error or, if it has none, the next share of its value.
OPTIMISER_SHARE_OF_SE = 0.005
OPTIMISER_SHARE_OF_VALUE = 0.001
# A log-likelihood shifts with the unit of time, so a share of it or of a criterion means nothing.
# An estimate that is a third of a standard error off adds this much to a criterion.
OPTIMISER_DEVIANCE = 0.1


class Comparison(NamedTuple):
    """How a printed number compares with one value of ours.

    difference: the printed value less ours.
    error: the combined standard error of the two, which is 0 for a deterministic cell.
    tolerance, agrees: the largest difference allowed, and whether this one is within it.
    sharp: whether the tolerance is narrow enough for agreement to mean something.
    reliable: whether our standard error can be trusted, as it cannot under a heavy tail.
    p_value: the chance of so large a difference, beyond rounding, if the paper is right.
    """

    difference: float
    error: float
    tolerance: float
    agrees: bool
    sharp: bool
    reliable: bool
    p_value: float

    @property
    def convinces(self) -> bool:
        """Whether the two agree, within a tolerance that is both sharp and reliable."""
        return self.agrees and self.sharp and self.reliable


def compare(published: Published, result: Result | None) -> Comparison | None:
    """Compare a printed number with our result. Return None if we have nothing to compare."""
    if result is None or result.value is None or result.mcse is None or result.unknown:
        return None
    summary, value = result.summary, result.value
    difference, error = published.value - value, 0.0
    if summary["attempted"] > 1:
        # The paper's own error is ours, scaled to the number of replicates that it used.
        error = _standard_error(result) * math.sqrt(1 + summary["attempted"] / result.stated)
        tolerance = STANDARD_ERRORS * error + published.unit / 2
    elif result.method == "censoring":
        tolerance = published.unit / 2
    else:
        spread = summary["spread"]
        slack = OPTIMISER_SHARE_OF_SE * spread if spread else OPTIMISER_SHARE_OF_VALUE * abs(value)
        if (statistic := result.cell.statistic) in LIKELIHOOD_FACTS:
            slack = OPTIMISER_DEVIANCE / (2 if statistic == "nll" else 1)
        tolerance = published.unit + slack
    agrees, excess = abs(difference) <= tolerance, max(0.0, abs(difference) - published.unit / 2)
    p_value = math.erfc(excess / error / math.sqrt(2)) if error else float(agrees)
    sharp = not error or tolerance < _sharp_below(result, value)
    # A test that finds no heavy tail has not ruled one out, so an accusation needs more.
    reliable = not (summary["heavy_tailed"] or (summary["dominated"] and not agrees))
    return Comparison(difference, error, tolerance, agrees, sharp, reliable, p_value)


def _kind(result: Result) -> str | None:
    """Whether the result's statistic is a location, a scale or a share, if it is any of them."""
    return statistic_named(result.cell.statistic).kind


def _standard_error(result: Result) -> float:
    """Our Monte Carlo error, which for a coverage is at least that of Agresti and Coull."""
    assert result.value is not None and result.mcse is not None
    if _kind(result) != "share":
        return result.mcse
    # A coverage of 0 or 1 has a plain error of zero; add two hits and two misses (Agresti-Coull).
    used = result.summary["used"]
    share = (result.value * used + 2) / (used + 4)
    return max(result.mcse, math.sqrt(share * (1 - share) / (used + 4)))


def _sharp_below(result: Result, value: float) -> float:
    """The tolerance below which an agreement with this result is sharp."""
    if _kind(result) == "share":
        return SHARP_COVERAGE
    spread = result.summary["spread"]
    return SHARP_SHARE * (spread if spread and _kind(result) == "location" else abs(value))


def judge(
    result: Result | None,
    stated: Comparison | None,
    as_computed: Comparison | None = None,
    fitted: bool = False,
) -> tuple[str, str]:
    """Choose a cell's verdict, and return it with a short reason, which may be empty.

    `stated` compares the printed number with the stated method's value, and `as_computed` with the
    re-enacted one. `fitted` says that the re-enactment was fitted to this cell.
    """
    if result is None:
        return "inconclusive", "the study does not compute this cell"
    comparisons = [each for each in (stated, as_computed) if each]
    if stated and stated.convinces and not result.recovered:
        return "reproduced", ""
    if as_computed and as_computed.convinces and not (fitted or result.recovered):
        return "explained", ""
    if result.value is None:
        return "undefined", ""
    if not stated:
        return "inconclusive", "" if result.unknown else "too few replicates have a value"
    if any(each.convinces for each in comparisons):
        return "inconclusive", "it agrees, but an input was recovered from this very number"
    if any(each.agrees and not each.sharp for each in comparisons):
        how = "" if stated.agrees else " under the errata"
        return "inconclusive", f"it agrees{how}, but the tolerance is too wide to mean much"
    if not all(each.reliable for each in comparisons):
        return "inconclusive", "a few replicates carry the value, so its tolerance is unreliable"
    return "differs", f"off by {abs(stated.difference) / stated.tolerance:.3g} times the tolerance"
