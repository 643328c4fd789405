"""Bayes estimates and credible intervals from a posterior given as weighted points."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.inference.losses import Loss
from lifetest.inference.posterior import Posterior
from lifetest.inference.priors import gamma_scores
from lifetest.inference.status import Estimate, Status, mark, usable
from lifetest.models.quantities import Quantities

# An expectation is unsettled when one point holds more than this share of it.
_DOMINANT_SHARE = 0.05


@dataclass
class Cloud:
    """Points [point, parameter] in working coordinates, with weights that sum to one.

    A chain's `repeats` count how long it stayed at each point. A grid has none.
    """

    quantities: Quantities
    points: Floats
    weights: Floats
    repeats: Integers | None = None

    @classmethod
    def of_chain(cls, quantities: Quantities, draws: Floats) -> "Cloud":
        """A rejected step repeats the last draw, so quantities are computed once for each stay."""
        moved = np.zeros(len(draws) + 1, dtype=bool)
        moved[[0, -1]] = True
        for column in draws.T:
            moved[1:-1] |= column[1:] != column[:-1]
        edges = np.flatnonzero(moved)
        repeats = np.diff(edges)
        return cls(quantities, draws.take(edges[:-1], axis=0), repeats / len(draws), repeats)

    @cached_property
    def values(self) -> Floats:
        """[quantity, point]"""
        return self.quantities.values(self.points, nearby=True)

    @cached_property
    def mean(self) -> Floats:
        return self.expect(self.values)

    @cached_property
    def sd(self) -> Floats:
        return np.sqrt(self.expect((self.values - self.mean[:, None]) ** 2))

    @cached_property
    def _extremes(self) -> tuple[Floats, Floats]:
        return self.values.min(axis=1), self.values.max(axis=1)

    def expect(self, terms: Floats) -> Floats:
        return (terms * self.weights).sum(axis=-1)

    def estimate(self, loss: Loss) -> tuple[Floats, Integers]:
        """The Bayes estimate of each quantity before any balancing, and its status."""
        lowest, highest = self._extremes
        if loss.is_mean:
            estimate, terms = self.mean, np.abs(self.values)
        else:
            # Terms are taken relative to the largest, which therefore cannot overflow.
            anchor = lowest if loss.shape > 0 else highest
            if loss.family == "linex":
                terms = np.exp(-loss.shape * (self.values - anchor[:, None]))
            else:
                terms = (self.values / anchor[:, None]) ** -loss.shape
        terms *= self.weights
        total = terms.sum(axis=1)
        if loss.family == "linex":
            estimate = anchor - np.log(total) / loss.shape
        elif not loss.is_mean:
            estimate = anchor * total ** (-1 / loss.shape)
        dominant = terms.max(axis=1) > total * max(_DOMINANT_SHARE, 3 * self.weights.max())
        status = np.where(dominant, Status.UNSETTLED, Status.OK)
        if loss.needs_positive:
            status[lowest <= 0] = Status.LOSS_UNDEFINED
        return estimate, status

    def quantiles(self, probabilities: Floats) -> Floats:
        """[quantity, probability]. A chain's are interpolated as R and NumPy do by default."""
        if self.repeats is None:
            return np.array([np.interp(probabilities, *curve) for curve in self._quantile_curves])
        position = probabilities * (self._ordered.shape[1] - 1)
        below, above = np.floor(position).astype(int), np.ceil(position).astype(int)
        lower, upper = self._ordered[:, below], self._ordered[:, above]
        return lower + (position - below) * (upper - lower)

    def interval(self, kind: str, level: float) -> Floats:
        """[quantity, (lower, upper)], equal-tailed or the shortest (Chen and Shao 1999)."""
        if kind == "equal_tailed":
            return self.quantiles(np.array([1 - level, 1 + level]) / 2)
        if self.repeats is None:
            starts = np.linspace(0, 1 - level, 1001)
            lowers, uppers = self.quantiles(starts), self.quantiles(starts + level)
        else:
            size = self._ordered.shape[1]
            gap = min(math.floor(level * size + 1e-9), size - 1)
            lowers, uppers = self._ordered[:, : size - gap], self._ordered[:, gap:]
        best = (np.arange(len(lowers)), (uppers - lowers).argmin(axis=1))
        return np.stack([lowers[best], uppers[best]], axis=1)

    @cached_property
    def _ordered(self) -> Floats:
        assert self.repeats is not None
        draws = np.repeat(self.values, self.repeats, axis=1)
        draws.sort(axis=1)
        return draws

    @cached_property
    def _quantile_curves(self) -> list[tuple[Floats, Floats]]:
        curves = []
        for values in self.values:
            order = np.argsort(values)
            weights = self.weights[order]
            curves.append((np.cumsum(weights) - weights / 2, values[order]))
        return curves

    @cached_property
    def _moment_slopes(self) -> tuple[Floats, Floats]:
        scores = gamma_scores(self.quantities.model.to_natural(self.points))
        scores = (scores - self.expect(scores)[:, None]) * self.weights
        centred = self.values - self.mean[:, None]
        on_variance = np.einsum("qn,hn->qh", centred**2, scores)
        return np.einsum("qn,hn->qh", centred, scores), on_variance / (2 * self.sd[:, None] ** 2)

    def slopes(self, estimates: Floats) -> Floats:
        """[quantity, part, hyperparameter]: how estimates move with the gamma priors.

        The slopes of the posterior mean and sd are covariances with the prior's score. Any other
        estimate is taken to keep its distance from the mean, counted in standard deviations.
        """
        on_mean, on_log_sd = self._moment_slopes
        return on_mean[:, None] + (estimates - self.mean[:, None])[..., None] * on_log_sd[:, None]


def summarise(
    clouds: Iterable[tuple[int, Cloud]],
    posterior: Posterior,
    status: Integers,
    mle: Estimate,
    losses: Sequence[Loss],
    intervals: Sequence[str],
    level: float,
) -> dict[str, Estimate]:
    """Estimates by loss label or kind of interval. Rows whose `status` is not OK have no cloud."""
    shape = mle.status.shape
    parts = {loss.label: 1 for loss in losses} | dict.fromkeys(intervals, 2)
    found = {
        label: Estimate(
            np.full((*shape, count), np.nan),
            np.broadcast_to(status[:, None], shape).copy(),
            np.full((*shape, count, posterior.slope_count), np.nan),
        )
        for label, count in parts.items()
    }
    for row, cloud in clouds:
        plain = {}
        for loss in losses:
            transform = (loss.family, loss.shape)
            if transform not in plain:
                plain[transform] = cloud.estimate(loss)
            found[loss.label].values[row, :, 0], found[loss.label].status[row] = plain[transform]
        for kind in intervals:
            found[kind].values[row] = cloud.interval(kind, level)
        if posterior.elicited:
            for estimate in found.values():
                estimate.slopes[row] = cloud.slopes(estimate.values[row])
    for loss in losses:
        if loss.weight:
            found[loss.label] = _balanced(loss, found[loss.label], mle)
    return {label: Estimate.checked(*estimate) for label, estimate in found.items()}


def _balanced(loss: Loss, plain: Estimate, mle: Estimate) -> Estimate:
    values = loss.balanced(plain.values, mle.values)
    share = (1 - loss.weight) * np.exp(-loss.shape * (plain.values - values))
    status = mark(plain.status, ~usable(mle.status), mle.status)
    return Estimate(values, status, plain.slopes * share[..., None])
