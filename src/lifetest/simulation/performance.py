"""Performance measures of simulated estimates, with their Monte Carlo errors.

The error is found from each replicate's influence on the measure (the delta method).
"""

from collections import Counter
from typing import NotRequired, TypedDict

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.inference.bootstrap.limits import SOME_LOST, resample_counts
from lifetest.inference.integration.divergence import INFINITE_BUT_KEPT
from lifetest.inference.status import REASONS, Estimate, Status, codes_in, mark, reason, usable
from lifetest.measures.protocol import Measure
from lifetest.simulation.heavy_tails import has_heavy_tail

ZERO_TRUTH = reason("a relative measure needs a true value other than 0")

# With more than this share of the variance in one replicate, an infinite target has no value.
_DOMINANT_SHARE = 0.5
# The hyperparameters are moved this many standard errors to find their effect on a measure.
_NUDGE = 2.0


class Summary(TypedDict):
    """A performance measure over the replicates, and the count of what went wrong in them.

    value, mcse: the measure and its Monte Carlo standard error, or None.
    used, attempted: how many replicates have a value, and how many were run.
    flagged, left_out: how many are doubtful but used, and how many have no value, by reason.
    divergent: how many of those used rest on a posterior expectation that is infinite.
    unsettled: in how many of those used one draw or grid point has undue weight.
    spread: the root MSE of the matching point estimate, against which precision is judged.
    dominated: whether a single replicate carries most of the variance.
    heavy_tailed: whether the replicates' tail is too heavy for `mcse` to be trusted.
    resamples: how many of the bootstraps' resamples were lost and how many drawn, if any was lost.
    """

    value: float | None
    mcse: float | None
    used: int
    attempted: int
    flagged: dict[str, int]
    left_out: dict[str, int]
    divergent: int
    unsettled: int
    spread: float | None
    dominated: bool
    heavy_tailed: bool
    resamples: NotRequired[list[int]]


def finite_or_none(value: float | None) -> float | None:
    """The value as a float, or None if it is missing, NaN or infinite."""
    return float(value) if value is not None and np.isfinite(value) else None


def exact_summary(value: float) -> Summary:
    """The summary of a known value, which rests on no replicates and has no Monte Carlo error."""
    known = finite_or_none(value)
    return {
        "value": known,
        "mcse": None if known is None else 0.0,
        "used": 0,
        "attempted": 0,
        "flagged": {},
        "left_out": {},
        "divergent": 0,
        "unsettled": 0,
        "spread": None,
        "dominated": False,
        "heavy_tailed": False,
    }


def summarise(
    measure: Measure, column: Estimate, truth: Floats | float, influence: Floats | None = None
) -> Summary:
    """Compute a performance measure of one quantity's estimates, with its Monte Carlo error.

    The truth may differ by replicate. `influence` is as in `replicate_errors`.
    A relative measure leaves out truths of 0, and gets its `spread` here, in units of the truth.
    """
    if measure.is_relative:
        column = column._replace(status=mark(column.status, np.equal(truth, 0), ZERO_TRUTH))
    summary = _counted(column.status)
    if not (used := summary["used"]):
        return summary
    value, errors = replicate_errors(measure, column, truth, influence)
    # In units of a power of two, which is exact, the squares of huge errors do not overflow.
    power = np.frexp(np.abs(errors).max())[1]
    summary["value"], errors = finite_or_none(value), np.ldexp(errors, -power)
    squares = errors**2
    if used > 1:
        summary["mcse"] = finite_or_none(
            np.ldexp(np.sqrt(squares.sum() * used / (used - 1)), power)
        )
        if measure.kind != "share":
            summary["dominated"] = not squares.max() <= _DOMINANT_SHARE * squares.sum()
            summary["heavy_tailed"] = has_heavy_tail(errors[usable(column.status)])
    if measure.is_relative:
        scaled = column._replace(values=column.values / np.reshape(truth, (-1, 1)))
        summary["spread"] = root_mse(scaled, 1.0)
    return summary


def _counted(status: Integers) -> Summary:
    """A summary with no value yet, which counts the replicates by their status codes."""
    summary = exact_summary(np.nan)
    summary["used"], summary["attempted"] = int(usable(status).sum()), len(status)
    counts, lost = Counter[int](), 0
    for combination, count in zip(*np.unique(status, return_counts=True), strict=True):
        for code in codes_in(combination):
            if len(status) > 1 and (resamples := resample_counts(code)):
                lost, code = lost + int(count) * resamples[0], SOME_LOST
                summary["resamples"] = [lost, summary["used"] * resamples[1]]
            counts[code] += int(count)
    for code, count in counts.items():
        by_reason = summary["flagged"] if usable(code) else summary["left_out"]
        by_reason[REASONS[code]] = by_reason.get(REASONS[code], 0) + count
    summary["divergent"], summary["unsettled"] = counts[INFINITE_BUT_KEPT], counts[Status.UNSETTLED]
    return summary


def replicate_errors(
    measure: Measure, column: Estimate, truth: Floats | float, influence: Floats | None = None
) -> tuple[float, Floats]:
    """A measure, and each replicate's share of its error. Their squares sum to its variance.

    With an elicited prior every replicate also moves all the others, through its `influence` on the
    hyperparameters and the estimates' slopes in them.
    """
    kept, size = usable(column.status), len(column.status)
    values, truths = column.values[kept], np.broadcast_to(truth, size)[kept]
    value, influences = measure.compute(values, truths)
    errors = np.zeros(size)
    errors[kept] = influences / kept.sum()
    if influence is not None and column.slopes.size:
        for index, step in enumerate(_NUDGE * influence.std(axis=0) / np.sqrt(size)):
            shift = step * np.nan_to_num(column.slopes[kept, :, index])
            up, down = (measure.compute(values + s, truths)[0] for s in (shift, -shift))
            errors += (up - down) / (2 * step) * influence[:, index] / size
    return value, errors


def root_mse(column: Estimate, truth: Floats | float) -> float | None:
    """The root mean squared error of one quantity's estimates, or of its intervals' midpoints."""
    errors = (column.values.mean(axis=1) - truth)[usable(column.status)]
    return finite_or_none(np.sqrt(np.mean(errors**2))) if errors.size else None
