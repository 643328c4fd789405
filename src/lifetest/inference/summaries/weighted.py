"""A posterior given as weighted points: a grid, or the draws of a chain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.inference.losses import Loss
from lifetest.inference.priors.elicitation import gamma_scores
from lifetest.inference.summaries.credible import chain_interval, shortest
from lifetest.inference.summaries.moments import Moments, Query, anchor_of
from lifetest.models.quantities import Quantities

# The median's kernel spans so many of the heaviest weight, and at most this much probability.
_RIPPLE, _WIDEST = 40, 0.25
_OFFSETS = np.linspace(-1, 1, 401)
_KERNEL = (1 - _OFFSETS**2) ** 3 * (3 - 11 * _OFFSETS**2)
_KERNEL /= _KERNEL.sum()
_TINY = 1e-250


@dataclass
class WeightedDraws:
    """Points [point, parameter] in working coordinates, with weights that sum to one.

    A chain's `repeats` count how long it stayed at each point. A grid has none, but it
    has `log_weights`, since its weights may underflow.
    """

    quantities: Quantities
    points: Floats
    weights: Floats
    repeats: Integers | None = None
    log_weights: Floats | None = None
    # Other points of the same posterior, from which its quantiles are read.
    quantile_draws: "WeightedDraws | None" = None

    @classmethod
    def of_chain(cls, quantities: Quantities, draws: Floats) -> "WeightedDraws":
        """A rejected step repeats the last draw, so quantities are computed once for each stay."""
        moved = np.zeros(len(draws) + 1, dtype=bool)
        moved[[0, -1]] = True
        for column in draws.T:
            moved[1:-1] |= column[1:] != column[:-1]
        edges = np.flatnonzero(moved)
        repeats = np.diff(edges)
        return cls(quantities, draws.T.take(edges[:-1], axis=1).T, repeats / len(draws), repeats)

    @cached_property
    def values(self) -> Floats:
        """[quantity, point]"""
        known = {key: each(self.points) for key, each in self.quantities.interpolated.items()}
        return self.quantities.values(self.points, known)

    @cached_property
    def mean(self) -> Floats:
        return self.expect(self.values)

    @cached_property
    def sd(self) -> Floats:
        return np.sqrt(self.expect((self.values - self.mean[:, None]) ** 2))

    def expect(self, terms: Floats) -> Floats:
        return (terms * self.weights).sum(axis=-1)

    def moments(self, query: Query) -> Moments:
        found = Moments.blank(query, len(self.values))
        found.lowest[:], found.highest[:] = self.values.min(axis=1), self.values.max(axis=1)
        found.mean[:], found.heaviest[:] = self.mean, self.weights.max()
        for index, loss in enumerate(query.transforms):
            found.anchors[:, index], terms = self._weighted_terms(loss, found)
            found.totals[:, index], found.largest[:, index] = terms.sum(axis=1), terms.max(axis=1)
        if query.wants_median:
            found.median[:] = self.median
        for index, kind in enumerate(query.intervals):
            found.limits[:, index] = self.interval(kind, query.level)
        if query.slope_count:
            scores = gamma_scores(self.quantities.model.to_natural(self.points))
            scores = (scores - self.expect(scores)[:, None]) * self.weights
            centred = self.values - self.mean[:, None]
            found.variance[:] = self.sd**2
            found.mean_slopes[:] = np.einsum("qn,hn->qh", centred, scores)
            found.variance_slopes[:] = np.einsum("qn,hn->qh", centred**2, scores)
        return found

    def _weighted_terms(self, loss: Loss, found: Moments) -> tuple[Floats, Floats]:
        """The anchors, and the terms [quantity, point].

        An expectation may lie so far out that the weights there underflow. It is then found from
        their logarithms, and the estimate itself is the anchor.
        """
        anchors = anchor_of(loss, found.lowest, found.highest).copy()
        terms = self._terms(loss, anchors) * self.weights
        if (
            self.log_weights is not None
            and (lost := np.flatnonzero(terms.sum(axis=1) < _TINY)).size
        ):
            values, is_linex = self.values[lost], loss.family == "linex"
            logs = self.log_weights - loss.shape * (values if is_linex else np.log(np.abs(values)))
            totals = np.logaddexp.reduce(logs, axis=1)
            estimates = -totals / loss.shape if is_linex else np.exp(-totals / loss.shape)
            is_found = np.isfinite(totals) & (not loss.is_mean)
            anchors[lost[is_found]] = estimates[is_found]
            terms[lost[is_found]] = np.exp(logs - totals[:, None])[is_found]
        return anchors, terms

    def _terms(self, loss: Loss, anchor: Floats) -> Floats:
        if loss.is_mean:
            return np.abs(self.values)
        if loss.family == "linex":
            return np.exp(-loss.shape * (self.values - anchor[:, None]))
        return (self.values / anchor[:, None]) ** -loss.shape

    def quantiles(self, probabilities: Floats) -> Floats:
        """[quantity, probability]. A chain's are interpolated as R and NumPy do by default."""
        if self.repeats is None:
            found = np.array([np.interp(probabilities, *curve) for curve in self._quantile_curves])
            return np.where(np.abs(found) < np.finfo(float).tiny, 0, found)
        position = probabilities * (self._ordered.shape[1] - 1)
        below, above = np.floor(position).astype(int), np.ceil(position).astype(int)
        lower, upper = self._ordered[:, below], self._ordered[:, above]
        return lower + (position - below) * (upper - lower)

    @property
    def median(self) -> Floats:
        """A coarse grid's quantiles ripple, by the same amount in every replicate.

        So those within a few points' weights of the middle are averaged, by a kernel that leaves a
        smooth curve's value as it is.
        """
        if self.repeats is not None:
            return self.quantiles(np.array([0.5]))[:, 0]
        reach = min(_RIPPLE * self.weights.max(), _WIDEST)
        near = self.quantiles(0.5 + reach * _OFFSETS)
        middle = near[:, len(_OFFSETS) // 2]
        smoothed = middle + ((near - middle[:, None]) * _KERNEL).sum(axis=1)
        # Beside a gap or an atom the curve is not smooth.
        limits = self.quantiles(0.5 + reach * np.array([-0.1, 0.1])).T
        return np.where((limits[0] <= smoothed) & (smoothed <= limits[1]), smoothed, middle)

    def interval(self, kind: str, level: float) -> Floats:
        """[quantity, (lower, upper)], equal-tailed or the shortest."""
        if self.repeats is not None:
            return chain_interval(kind, level, self._ordered.shape[1], self._ordered)
        if kind == "equal_tailed":
            return self.quantiles(np.array([1 - level, 1 + level]) / 2)
        starts = np.linspace(0, 1 - level, 1001)
        return shortest(self.quantiles(starts), self.quantiles(starts + level))

    def by_step(self) -> Floats:
        """[quantity, step] of a chain."""
        assert self.repeats is not None
        return np.repeat(self.values, self.repeats, axis=1)

    @cached_property
    def _ordered(self) -> Floats:
        draws = self.by_step()
        draws.sort(axis=1)
        return draws

    @cached_property
    def _quantile_curves(self) -> list[tuple[Floats, Floats]]:
        if self.quantile_draws:
            return self.quantile_draws._quantile_curves
        curves = []
        for values in self.values:
            order = np.argsort(values)
            ordered = values[order]
            # A whole line of an iterated rule shares its value of the outermost parameter.
            firsts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
            weights = np.add.reduceat(self.weights[order], firsts)
            curves.append((np.cumsum(weights) - weights / 2, ordered[firsts]))
        return curves
