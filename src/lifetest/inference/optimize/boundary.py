"""Maxima at which the likelihood is not smooth: an end of the support, or a corner, on a failure.

That place is held at the failure by solving for one parameter, and the others are climbed as usual.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from lifetest.arrays import Floats, Integers, apply, ordered_sum
from lifetest.inference.optimize.newton import LocalOptima, newton
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.status import Status, reason
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.probe_points import probe_points

# By whether the lower end, and the upper, lie on a failure.
ON_EDGE = {
    (True, False): reason("the maximum lies on the lower edge of the support", kept=True),
    (False, True): reason("the maximum lies on the upper edge of the support", kept=True),
    (True, True): reason("the maximum lies on both edges of the support", kept=True),
}
ON_CORNER = reason("the maximum lies on a corner of the likelihood", kept=True)

# A place is held this share short of its failure, so that rounding cannot carry it past.
# A formula such as z / abs(z) needs more room at its corner.
_EDGE_MARGIN, _CORNER_MARGIN = 1e-13, 1e-9
# If closing that gap would gain more than this, the likelihood is unbounded there.
_LARGEST_GAIN = 0.01
_CORNER_TRIALS = 200


def edge_maxima(objective: Objective, rows: Integers, starts: Floats) -> Iterator[LocalOptima]:
    """From each start, with each abrupt end on the outermost failure, and with each two of them."""
    abrupt = [end for end in objective.model.ends if end.abrupt]
    for ends in (*combinations(abrupt, 1), *combinations(abrupt, 2)):
        sides = np.sign(
            np.stack([end.side.jet(0, objective.to_full_coordinates(starts))[0] for end in ends], 1)
        )
        first, last = np.stack([objective.failure_range(rows, end) for end in ends], axis=-1)
        times = np.where(sides > 0, first, last)
        pins = _BoundaryConstraint(
            objective, rows, starts, [end.at for end in ends], times, sides * _EDGE_MARGIN
        )
        if pins.solved:
            found, pulls = pins.climbed()
            is_held = (found.status == Status.OK) & (pulls * sides > 0).all(axis=1)
            for (lower, upper), code in ON_EDGE.items():
                is_so = ((sides > 0).any(axis=1) == lower) & ((sides < 0).any(axis=1) == upper)
                found.status[is_held & is_so] = code
            found.value[~is_held] = -np.inf
            # The distance of an end from its failure is nearly exponential, with the pull as rate.
            yield pins.widened(found, 1 / pulls)


def corner_maxima(objective: Objective, rows: Integers, starts: Floats) -> Iterator[LocalOptima]:
    """From each start, with each corner just before and just after each failure near it."""
    times, counts = objective.samples.as_right_censored.failures.take(rows)
    first, last = objective.failure_range(rows)
    for corner in objective.model.corners:
        distances = np.abs(times - corner.jet(0, objective.to_full_coordinates(starts))[0][:, None])
        nearest = np.argsort(np.where(counts > 0, distances, np.inf), axis=1, kind="stable")
        tasks, ranks = np.nonzero(np.take_along_axis(counts, nearest[:, :_CORNER_TRIALS], 1))
        pinned = times[tasks, nearest[tasks, ranks], None]
        for sides in (np.ones_like(pinned), -np.ones_like(pinned)):
            pins = _BoundaryConstraint(
                objective, rows[tasks], starts[tasks], [corner], pinned, sides * _CORNER_MARGIN
            )
            if pins.solved:
                found, _ = pins.climbed()
                found.status[found.status == Status.OK] = ON_CORNER
                # Only a chain's first steps rest on this rough spread.
                yield pins.widened(found, ((last - first) / counts.sum(axis=1))[tasks, None])


class _BoundaryConstraint:
    """The surface of the `rest` of the coordinates, with `places` held at `times[task, place]`."""

    def __init__(
        self,
        objective: Objective,
        rows: Integers,
        starts: Floats,
        places: Sequence[Differentiable],
        times: Floats,
        margins: Floats,
    ) -> None:
        self.objective, self.rows, self.starts = objective, rows, starts
        self.places, self.times, self.margins = places, times, margins
        count, model = starts.shape[1], objective.model
        slopes = self._places(probe_points(count)[:1], 1)[1][0]
        order = sorted(range(count), key=lambda index: model.formula_order[model.free[index]])
        choices = map(list, combinations(order, len(places)))
        self.solved = next((c for c in choices if abs(np.linalg.det(slopes[:, c])) > 1e-9), [])
        self.rest = [index for index in range(count) if index not in self.solved]

    def climbed(self) -> tuple[LocalOptima, Floats]:
        """The maxima, and the slope of the surface as each place moves on."""
        tasks, rest = np.arange(len(self.rows)), self.starts[:, self.rest]
        if self.rest:
            found = newton(self._reduced, tasks, rest, self.objective.logarithmic[self.rest])
        else:
            (value,) = self._reduced(tasks, rest, 0)
            status = np.where(np.isfinite(value), Status.OK, Status.NO_MAXIMUM).astype(np.int32)
            found = LocalOptima(tasks, rest, value, np.zeros((len(tasks), 0, 0)), status, rest > 0)
        points = self._held(tasks, found.point)
        tangents, normals = self._directions(points)
        covariance = _congruent(tangents, found.covariance)
        pulls = apply(normals.mT, self.objective(self.rows, points, 1)[1])
        gains = np.abs(pulls * (self._places(points, 0)[0] - self.times))
        found.value[~(gains < _LARGEST_GAIN).all(axis=1)] = -np.inf
        vanishes = np.zeros(points.shape, dtype=bool)
        vanishes[:, self.rest] = found.vanishes
        return LocalOptima(
            self.rows, points, found.value, covariance, found.status, vanishes
        ), pulls

    def widened(self, found: LocalOptima, spreads: Floats) -> LocalOptima:
        """With the variance that comes from each place's own error."""
        variances = spreads[:, None] ** 2 * np.eye(len(self.places))
        added = _congruent(self._directions(found.point)[1], variances)
        return found._replace(covariance=found.covariance + added)

    def _places(self, points: Floats, order: int) -> Jet:
        """[task, place, coordinates...]"""
        u = self.objective.to_full_coordinates(points)
        jets = [self.objective.restricted(place.jet(order, u)) for place in self.places]
        return [np.stack(parts, axis=1) for parts in zip(*jets, strict=True)]

    def _held(self, tasks: Integers, rest: Floats) -> Floats:
        """Newton's method in the natural parameters, in which a place is mostly linear."""
        model, whole = self.objective.model, self.objective.to_full_coordinates
        points, solved = self.starts[tasks], np.array(model.free)[self.solved]
        points[:, self.rest] = rest
        for _ in range(5):
            natural, stretch = model.to_natural(whole(points)), model.jacobian(whole(points))
            at, slopes = self._places(points, 1)
            size = np.abs(at) + apply(np.abs(slopes), np.abs(natural / stretch)[:, model.free])
            excess = at - (self.times[tasks] - self.margins[tasks] * size)
            natural[:, solved] -= stretch[:, solved] * apply(self._inverse(slopes), excess)
            points[:, self.solved] = model.to_working(natural)[:, solved]
        return np.where((np.abs(excess) < 1e-7 * size).all(axis=1, keepdims=True), points, np.nan)

    def _inverse(self, slopes: Floats) -> Floats:
        """Of the square matrix of one or two places in the solved coordinates."""
        matrix = slopes[..., self.solved]
        if len(self.solved) == 1:
            return 1 / matrix
        (a, b), (c, d) = np.moveaxis(matrix, 0, -1)
        return np.moveaxis(np.array([[d, -b], [-c, a]]) / (a * d - b * c), -1, 0)

    def _directions(self, points: Floats) -> tuple[Floats, Floats]:
        """[task, coordinate, ...]: the move for a step in each of the rest, and in each place."""
        slopes = self._places(points, 1)[1]
        normals = np.zeros((*points.shape, len(self.places)))
        normals[:, self.solved] = self._inverse(slopes)
        steps = np.eye(points.shape[1])[:, self.rest]
        return steps - _product(normals, slopes[..., self.rest]), normals

    def _reduced(self, tasks: Integers, rest: Floats, order: int) -> Jet:
        points = self._held(tasks, rest)
        jet = self.objective(self.rows[tasks], points, order)
        if not order:
            return jet
        tangents, normals = self._directions(points)
        pulls = apply(normals.mT, jet[1])
        bending = ordered_sum(
            np.moveaxis(self._places(points, 2)[2] * pulls[..., None, None], 1, -1)
        )
        return [jet[0], apply(tangents.mT, jet[1]), _congruent(tangents.mT, jet[2] - bending)]


def _product(left: Floats, right: Floats) -> Floats:
    return ordered_sum(left[:, :, None] * right.mT[:, None])


def _congruent(outer: Floats, inner: Floats) -> Floats:
    return _product(_product(outer, inner), outer.mT)
