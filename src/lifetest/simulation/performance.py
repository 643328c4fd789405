"""A measure of some replicates, with its Monte Carlo error and the count of each trouble."""

from collections import Counter
from typing import NotRequired, TypedDict

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.inference.bootstrap.limits import SOME_LOST, tally_of
from lifetest.inference.status import Estimate, mark, reason, reasons_of, usable
from lifetest.measures.protocol import Measure

ZERO_TRUTH = reason("a relative measure needs a true value other than 0")

# With more than this share of the variance in one replicate, the standard error is unreliable.
_DOMINANT_SHARE = 0.5
# The hyperparameters are moved this many standard errors to find their effect on a measure.
_NUDGE = 2.0


class Summary(TypedDict):
    """`kept` and `left_out` count the replicates that are flagged or have no value, by reason.

    `spread` is the root MSE of the matching point estimate, against which precision is judged.
    `dominated` says that a single replicate carries most of the variance. `resamples` holds how
    many of a bootstrap's were lost, and how many drawn, if any was lost.
    """

    value: float | None
    mcse: float | None
    used: int
    attempted: int
    kept: dict[str, int]
    left_out: dict[str, int]
    spread: float | None
    dominated: bool
    resamples: NotRequired[list[int]]


def finite_or_none(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None


def exact(value: float) -> Summary:
    """A value that rests on no replicates."""
    known = finite_or_none(value)
    return {
        "value": known,
        "mcse": None if known is None else 0.0,
        "used": 0,
        "attempted": 0,
        "kept": {},
        "left_out": {},
        "spread": None,
        "dominated": False,
    }


def summarise(
    measure: Measure, column: Estimate, truth: Floats | float, influence: Floats | None = None
) -> Summary:
    """One measure of one quantity's estimates. The truth may differ by replicate."""
    if measure.is_relative:
        column = column._replace(status=mark(column.status, np.equal(truth, 0), ZERO_TRUTH))
    summary = _counted(column.status)
    if not (used := summary["used"]):
        return summary
    value, errors = replicate_errors(measure, column, truth, influence)
    # In units of a power of two, which is exact, the squares of huge errors do not overflow.
    power = np.frexp(np.abs(errors).max())[1]
    summary["value"], squares = finite_or_none(value), np.ldexp(errors, -power) ** 2
    if used > 1:
        summary["mcse"] = finite_or_none(
            np.ldexp(np.sqrt(squares.sum() * used / (used - 1)), power)
        )
        is_shared = squares.max() <= _DOMINANT_SHARE * squares.sum()
        summary["dominated"] = measure.kind != "share" and not is_shared
    if measure.is_relative:
        scaled = column._replace(values=column.values / np.reshape(truth, (-1, 1)))
        summary["spread"] = root_mse(scaled, 1.0)
    return summary


def _counted(status: Integers) -> Summary:
    """A summary with its counts, and no value yet."""
    summary, kept, left_out = exact(np.nan), Counter[str](), Counter[str]()
    summary["used"], summary["attempted"] = int(usable(status).sum()), len(status)
    lost = 0
    for code, count in zip(*np.unique(status, return_counts=True), strict=True):
        for text in reasons_of(code):
            if len(status) > 1 and (tally := tally_of(text)):
                lost, text = lost + int(count) * tally[0], SOME_LOST
                summary["resamples"] = [lost, summary["used"] * tally[1]]
            (kept if usable(code) else left_out)[text] += int(count)
    summary["kept"], summary["left_out"] = dict(kept), dict(left_out)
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
    value, own = measure.compute(values, truths)
    errors = np.zeros(size)
    errors[kept] = own / kept.sum()
    if influence is not None and column.slopes.size:
        for index, step in enumerate(_NUDGE * influence.std(axis=0) / np.sqrt(size)):
            shift = step * np.nan_to_num(column.slopes[kept, :, index])
            up, down = (measure.compute(values + s, truths)[0] for s in (shift, -shift))
            errors += (up - down) / (2 * step) * influence[:, index] / size
    return value, errors


def root_mse(column: Estimate, truth: Floats | float) -> float | None:
    """For an interval, that of its midpoint."""
    errors = (column.values.mean(axis=1) - truth)[usable(column.status)]
    return finite_or_none(np.sqrt(np.mean(errors**2))) if errors.size else None
