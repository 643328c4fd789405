"""The conditional distribution of a withdrawn unit's lifetime, given the parameters.

Under any scheme, the R units that left together at time t have independent lifetimes beyond t. So
the j-th of them to fail has H(Y) = H(t) + E, where H is the cumulative hazard and E is the j-th
smallest of R standard exponentials. 1 - exp(-E) is a beta(j, R - j + 1).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.censoring.sample import Samples
from lifetest.inference.status import STATUS_TYPE, Estimate, mark, reason, usable
from lifetest.models.integrals.tanh_sinh import tanh_sinh_rule
from lifetest.models.model import Model
from lifetest.models.spec.predictions import Prediction

NO_SUCH_FAILURE = reason("the test stopped before the failure at which these units were to leave")
TOO_FEW_UNITS = reason("too few units left the test then, so there is no such failure to predict")
TIED = reason("that failure is tied, so all the units withdrawn at its time count", kept=True)
NO_MEAN = reason("the conditional mean is infinite, or lies beyond floating point")
NOT_INVERTED = reason("no time could be found at which the fitted F has the value needed")
ROUGH_MEAN = reason("the conditional mean failed its check, so it may be out by 0.1%", kept=True)

# The step and the upper reach of each tanh-sinh rule. Only the rows that fail one get the next.
_RULES = ((1 / 8, 3.25), (1 / 32, 6.0), (1 / 256, 6.0))
_LOWER_REACH = 3.0
# A rule whose times end before this position was cut short by the formula, not by a long tail.
_LEAST_REACH = 2
# The share of the mean wait by which the rule of twice the step may differ: before the next rule is
# tried, and before the last rule's value is flagged.
_GAP, _LAST_GAP = 1e-6, 1e-3
# The terms have died away if the last is below this share of the mean wait.
_TAIL = 1e-7


class WithdrawnUnits(NamedTuple):
    """The units that left a test together, one of whose failure times Y is to be predicted.

    `time`: when they left, in each replicate.
    `units`: how many they were.
    `is_at_stop`: whether they left as the test ended.
    `status`: why a replicate has no such failure to predict, or a doubtful one.
    `rank`: which of them to fail is predicted, counted from 1.
    """

    time: Floats
    units: Floats
    is_at_stop: Booleans
    status: Integers
    rank: int

    @classmethod
    def of(cls, samples: Samples, prediction: Prediction) -> "WithdrawnUnits":
        """Find in each sample the withdrawn units that a prediction refers to."""
        failures, (left, counts) = samples.failures, samples.withdrawals
        stop = np.fmax(
            *(np.max(e.times, axis=1, where=e.counts > 0, initial=-np.inf) for e in samples)
        )
        time = stop
        status: Integers = np.zeros(samples.size, dtype=STATUS_TYPE)
        if prediction.after:
            order = np.argsort(failures.times, axis=1)
            times, failed = (np.take_along_axis(array, order, axis=1) for array in failures)
            is_late = (failed.cumsum(axis=1) >= prediction.after) & (failed > 0)
            time = np.min(times, axis=1, where=is_late, initial=np.inf)
            status = mark(status, np.isinf(time), NO_SUCH_FAILURE)
            status = mark(status, (failed * (times == time[:, None])).sum(axis=1) > 1, TIED)
        units = (counts * (left == time[:, None])).sum(axis=1)
        status = mark(status, units < prediction.rank, TOO_FEW_UNITS)
        return cls(time, units, time == stop, status, prediction.rank)

    def lifetimes(self, model: Model, u: Floats, rows: Any, excess: Floats) -> Floats:
        """Return the failure times Y, [row, node], at which H(Y) - H(time) equals `excess`.

        `u[row, coordinate]` are the parameters of the replicates in `rows`.
        """
        time, points = self.time[rows, None], u[:, None]
        hazards = model.cumulative_hazard(points, time) + excess
        return np.maximum(model.inverse_hazard(points, hazards), time)

    def quantiles(
        self, model: Model, u: Floats, below: Floats, above: Floats, wanted: Booleans
    ) -> Floats:
        """Return the quantiles of Y, [replicate, node], with the chances `below` and `above` them.

        They are NaN in the replicates that are not `wanted`, or have no such failure.
        """
        times = np.full((len(u), len(below)), np.nan)
        if (rows := np.flatnonzero(wanted & usable(self.status))).size:
            sizes, which = np.unique(self.units[rows], return_inverse=True)
            excess = excess_hazard(sizes[:, None], self.rank, below, above)[which]
            times[rows] = self.lifetimes(model, u[rows], rows, excess)
        return times

    def mean(self, model: Model, u: Floats, status: Integers) -> tuple[Floats, Integers]:
        """Return each replicate's conditional mean of Y, and `status` with any failures marked.

        The mean is the integral of the quantile function, for the rows whose `status` allows a
        value.
        """
        means, is_pending = np.full(len(u), np.nan), usable(status)
        for step, reach in _RULES:
            rule = tanh_sinh_rule(step, -_LOWER_REACH, reach)
            nodes = rule.positions
            waits = (
                self.quantiles(model, u, rule.below, rule.above, is_pending) - self.time[:, None]
            )
            terms = waits * (rule.weights / step)
            # Far out a formula may give no time. That is harmless once the terms have died away.
            is_found = np.isfinite(terms).cumprod(axis=1, dtype=bool)
            terms, count = np.where(is_found, terms, 0), is_found.sum(axis=1)
            total, last = step * terms.sum(axis=1), terms[np.arange(len(u)), count - 1]
            is_cut = nodes[np.maximum(count - 1, 0)] < _LEAST_REACH
            has_decayed = ~is_cut & (last <= _TAIL * total)
            gap = np.abs(2 * step * terms[:, ::2].sum(axis=1) - total)
            means[is_pending] = (self.time + total)[is_pending]
            is_pending &= ~(has_decayed & (gap <= _GAP * total))
            if not is_pending.any():
                return means, status
        is_overflow = np.isinf(waits[np.arange(len(u)), np.minimum(count, len(nodes) - 1)])
        is_unending = (count == len(nodes)) | is_overflow | (last >= terms.max(axis=1)) & ~is_cut
        status = mark(status, is_pending & ~has_decayed & is_unending, NO_MEAN)
        status = mark(status, is_pending & ~has_decayed, NOT_INVERTED)
        return means, mark(status, is_pending & (gap > _LAST_GAP * total), ROUGH_MEAN)


def with_prediction_status(estimate: Estimate, unseen: Sequence[WithdrawnUnits | None]) -> Estimate:
    """Mark an estimate's predictions where there is no unit to predict, or the failure is tied.

    `unseen` holds the withdrawn units of each quantity, or None for one that is no prediction.
    """
    status = np.array(estimate.status, dtype=STATUS_TYPE)
    for index, units in enumerate(unseen):
        if units:
            flagged = mark(status[:, index], units.status == TIED, TIED)
            status[:, index] = np.where(usable(units.status), flagged, units.status)
    return estimate._replace(status=status)


def excess_hazard(units: Any, rank: int, below: Floats, above: Floats) -> Floats:
    """Return quantiles of the `rank`-th smallest of so many `units` of standard exponentials.

    They have the chances `below` and `above` them. Each tail is inverted from its own chance, so it
    keeps its digits.
    """
    # SciPy is slow to load, and planning imports every method.
    from scipy.special import betaincinv

    others, is_early = units - rank + 1, below < above
    early = -np.log1p(-betaincinv(rank, others, below[is_early]))
    late = -np.log(betaincinv(others, rank, above[~is_early]))
    excess = np.empty((*early.shape[:-1], len(below)))
    excess[..., is_early], excess[..., ~is_early] = early, late
    return excess
