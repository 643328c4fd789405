"""Performance measures with their Monte Carlo errors (Morris, White and Crowther 2019).

Every measure is a mean over the usable replicates of one term for each.
"""

from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.inference.status import Status, usable

# With more than this share of the variance in one replicate, the standard error is unreliable.
_DOMINANT_SHARE = 0.5
# The hyperparameters are moved this many standard errors to find their effect on a measure.
_NUDGE = 2.0

_TERMS: dict[str, Callable[[Floats, float], Any]] = {
    "mean": lambda values, truth: values[:, 0],
    "bias": lambda values, truth: values[:, 0] - truth,
    "mse": lambda values, truth: (values[:, 0] - truth) ** 2,
    "lower": lambda values, truth: values[:, 0],
    "upper": lambda values, truth: values[:, 1],
    "length": lambda values, truth: values[:, 1] - values[:, 0],
    "coverage": lambda values, truth: 1.0 * ((values[:, 0] <= truth) & (truth <= values[:, 1])),
}


class Measure(TypedDict):
    """`counts` holds the replicates with each status other than OK, by the status's name.

    `spread` is the root MSE of the matching point estimate, against which precision is judged.
    `dominated` says that a single replicate carries most of the variance.
    """

    value: float | None
    mcse: float | None
    used: int
    attempted: int
    counts: dict[str, int]
    spread: float | None
    dominated: bool


def finite_or_none(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None


def exact(value: float, spread: float | None = None) -> Measure:
    """A value that rests on no replicates."""
    known = finite_or_none(value)
    return {
        "value": known,
        "mcse": None if known is None else 0.0,
        "used": 0,
        "attempted": 0,
        "counts": {},
        "spread": finite_or_none(spread),
        "dominated": False,
    }


def measure(
    statistic: str,
    values: Floats,
    status: Integers,
    truth: float,
    slopes: Floats | None = None,
    influence: Floats | None = None,
) -> Measure:
    """One measure of the estimates `values[replicate, part]`."""
    kept = usable(status)
    codes, numbers = np.unique(status[status != Status.OK], return_counts=True)
    result = exact(np.nan)
    result["used"], result["attempted"] = int(kept.sum()), len(status)
    result["counts"] = {Status(code).name: int(n) for code, n in zip(codes, numbers, strict=True)}
    if not kept.any():
        return result
    value, errors = replicate_errors(statistic, values, status, truth, slopes, influence)
    result["value"], squares = finite_or_none(value), errors**2
    if (used := result["used"]) > 1:
        result["mcse"] = finite_or_none(np.sqrt(squares.sum() * used / (used - 1)))
        is_shared = squares.max() <= _DOMINANT_SHARE * squares.sum()
        result["dominated"] = statistic != "coverage" and not is_shared
    return result


def replicate_errors(
    statistic: str,
    values: Floats,
    status: Integers,
    truth: float,
    slopes: Floats | None = None,
    influence: Floats | None = None,
) -> tuple[float, Floats]:
    """A measure, and each replicate's share of its error. Their squares sum to its variance.

    With an elicited prior every replicate also moves all the others, through its `influence` on the
    hyperparameters and the estimates' `slopes` in them.
    """
    kept = usable(status)
    terms = _TERMS[statistic](values[kept], truth)
    errors = np.zeros(len(status))
    errors[kept] = (terms - terms.mean()) / kept.sum()
    if slopes is not None and influence is not None:
        for index, step in enumerate(_NUDGE * influence.std(axis=0) / np.sqrt(len(status))):
            shift = step * np.nan_to_num(slopes[kept, :, index])
            up, down = (_TERMS[statistic](values[kept] + s, truth).mean() for s in (shift, -shift))
            errors += (up - down) / (2 * step) * influence[:, index] / len(status)
    return float(terms.mean()), errors


def root_mse(values: Floats, status: Integers, truth: float) -> float | None:
    """For an interval, that of its midpoint."""
    errors = values[usable(status)].mean(axis=1) - truth
    return finite_or_none(np.sqrt(np.mean(errors**2))) if errors.size else None
