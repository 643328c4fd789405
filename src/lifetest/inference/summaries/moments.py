"""Bayes estimates and credible intervals, from the moments of each replicate's posterior."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.inference.losses import Loss
from lifetest.inference.status import Estimate, Status, mark, usable

# An expectation is unsettled when one point holds more than this share of it.
_DOMINANT_SHARE = 0.05
_SMALLEST_ANCHOR = 1e-300


@dataclass(frozen=True)
class Query:
    """What is wanted of each posterior. `slope_count` is the number of elicited hyperparameters."""

    losses: Sequence[Loss]
    intervals: Sequence[str]
    level: float
    slope_count: int = 0

    @cached_property
    def transforms(self) -> list[Loss]:
        return list(dict.fromkeys(loss.transform for loss in self.losses if not loss.is_median))

    @property
    def wants_median(self) -> bool:
        return any(loss.is_median for loss in self.losses)


class Moments(NamedTuple):
    """All that the estimates need of one posterior. Each array's first axis is the quantity.

    `totals` is the expectation of each transform's term, and `largest` the most that one point
    adds to it. The term is |q| for the mean. Any other is g(q) / g(anchor), with `anchors` that
    keep the total within the range of floating point. `heaviest` is the largest
    weight of a point. The `median` is found only if it is wanted.

    The slopes of the mean and the variance in each hyperparameter are covariances with the prior's
    score. `limits` holds the two ends of each interval.
    """

    lowest: Floats
    highest: Floats
    mean: Floats
    median: Floats
    variance: Floats
    heaviest: Floats
    anchors: Floats
    totals: Floats
    largest: Floats
    mean_slopes: Floats
    variance_slopes: Floats
    limits: Floats

    @classmethod
    def blank(cls, query: Query, *shape: int) -> "Moments":
        more: dict[str, tuple[int, ...]] = {"limits": (len(query.intervals), 2)}
        more |= dict.fromkeys(["anchors", "totals", "largest"], (len(query.transforms),))
        more |= dict.fromkeys(["mean_slopes", "variance_slopes"], (query.slope_count,))
        return cls(*(np.full(shape + more.get(name, ()), np.nan) for name in cls._fields))


def anchor_of(loss: Loss, lowest: Any, highest: Any, larger: Any = np.maximum) -> Any:
    """Where g is greatest. `larger` is the maximum of two values of their kind."""
    if loss.family == "square":
        return larger(larger(highest, -lowest), _SMALLEST_ANCHOR)
    return lowest if loss.shape > 0 else highest


def summarise(
    posteriors: Iterable[tuple[int, Moments]], query: Query, status: Integers, mle: Estimate
) -> dict[str, Estimate]:
    """Estimates by loss label or kind of interval. Only rows of `status` OK have moments."""
    block = Moments.blank(query, *mle.status.shape)
    for row, moments in posteriors:
        for whole, part in zip(block, moments, strict=True):
            whole[row] = part
    status = np.broadcast_to(status[:, None], mle.status.shape)
    found = {}
    for loss in query.losses:
        if loss.is_median:
            medians = np.where(np.isnan(block.lowest), np.nan, block.median)[..., None]
            found[loss.label] = Estimate(medians, status, _slopes(block, medians))
        else:
            plain = _point_estimate(block, query.transforms.index(loss.transform), loss, status)
            found[loss.label] = towards_mle(loss, plain, mle)
    for index, kind in enumerate(query.intervals):
        limits = block.limits[:, :, index]
        found[kind] = Estimate(limits, status, _slopes(block, limits))
    return {label: Estimate.checked(*estimate) for label, estimate in found.items()}


def _point_estimate(block: Moments, transform: int, loss: Loss, status: Integers) -> Estimate:
    """Before any balancing."""
    total, anchor = block.totals[..., transform], block.anchors[..., transform]
    if loss.is_mean:
        values = block.mean
    elif loss.family == "linex":
        values = anchor - np.log(total) / loss.shape
    else:
        values = anchor * total ** (-1 / loss.shape)
    share = np.maximum(_DOMINANT_SHARE, 3 * block.heaviest)
    status = mark(status, block.largest[..., transform] > share * total, Status.UNSETTLED)
    status = loss.checked_sign(status, block.lowest, block.mean)
    return Estimate(values[..., None], status, _slopes(block, values[..., None]))


def _slopes(block: Moments, estimates: Floats) -> Floats:
    """[replicate, quantity, part, hyperparameter]: how estimates move with the gamma priors.

    An estimate is taken to keep its distance from the mean, counted in standard deviations.
    """
    on_log_sd = block.variance_slopes / (2 * block.variance[..., None])
    distance = estimates - block.mean[..., None]
    return block.mean_slopes[:, :, None] + distance[..., None] * on_log_sd[:, :, None]


def towards_mle(loss: Loss, plain: Estimate, mle: Estimate) -> Estimate:
    """The estimate under a balanced loss, from that under its plain form."""
    if not loss.weight:
        return plain
    values, curvature = loss.balanced(plain.values, mle.values), 0 if loss.is_mean else loss.shape
    share = (1 - loss.weight) * np.exp(-curvature * (plain.values - values))
    status = mark(plain.status, ~usable(mle.status), mle.status)
    return Estimate(values, status, plain.slopes * share[..., None])
