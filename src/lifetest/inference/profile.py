"""Profile-likelihood (likelihood-ratio) limits of any quantity, for a block of samples.

The profile p(q) is the highest log-likelihood at which the quantity is q, and the limits solve 2
(p(estimate) - p(q)) = z^2. A quadratic penalty pulls the quantity towards a target. The penalised
maximum always lies on the profile, so moving the target follows that profile.
"""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers, quadratic_form
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.inference.mle import is_irregular
from lifetest.inference.optimize.constrained import PenalisedObjective, outer
from lifetest.inference.optimize.newton import LocalOptima
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.status import Estimate, Maximum, Status, mark, reason, usable
from lifetest.models import coordinates
from lifetest.models.jets import Jet
from lifetest.models.quantities import Quantities

OPEN_ENDED = reason(
    "the likelihood does not fall far enough for a profile limit, so the interval runs to the end "
    "of the range",
    kept=True,
)
_UNCHECKED = reason("no profile limit was found at which the deviance is the critical value")
_IRREGULAR = reason("profile limits do not hold at the edge of the support, or at a corner")

# The penalty's stiffness, against the likelihood's own near its maximum.
_STIFFNESS = 100.0
# A limit that has not been reached after so many targets is reported as not found.
_MAX_ROUNDS = 80
# A limit is reached when the root of its deviance is this near to the critical value.
_ACCURACY = 1e-5
# The profile is followed for this many log units, or on the whole line this many standard errors.
_LOG_REACH, _REAL_REACH = 300.0, 1e8
# A profile is followed to within this share of a finite end of the range.
_CLOSEST = 1e-8
# Rivals start so far to each side of a limit, in log units or in standard errors.
_RIVAL_STEPS = (-3.0, -1.0, 1.0, 3.0)


def profile_intervals(
    quantities: Quantities, samples: LikelihoodData, mle: Maximum, point: Estimate, level: float
) -> Estimate:
    """The profile-likelihood interval of each quantity, around its estimate in `point`.

    It is the stretch in which the deviance stays below its critical value at this `level`.
    """
    status = mark(point.status, is_irregular(mle)[:, None], _IRREGULAR)
    objective = Objective(quantities.model, TermRows.of(samples))
    limits = np.repeat(point.values, 2, axis=-1)
    for index, function in enumerate(quantities.functions):
        only, ends = replace(quantities, functions=[function]), quantities.limits[index]
        rows = np.flatnonzero(usable(status[:, index]))
        gradients = only.jet(1, mle.point[rows])[1][:, 0]
        errors = np.sqrt(quadratic_form(mle.covariance[rows], gradients))
        # A constant has no profile, and is its own interval.
        rows, errors = rows[errors != 0], errors[errors != 0]
        if rows.size:
            search = _LimitSearch(only, ends, objective, mle, rows, errors)
            working = search.limits(NormalDist().inv_cdf((1 + level) / 2))
            limits[rows, index] = coordinates.to_natural(working, ends)
            is_open = np.isin(np.arange(samples.size), rows[np.isinf(working).any(axis=1)])
            status[:, index] = mark(status[:, index], is_open, OPEN_ENDED)
    return Estimate.checked(limits, mark(status, np.isnan(limits).any(axis=-1), _UNCHECKED))


class _LimitSearch:
    """The search for one quantity's limits, with two tasks for each sample: down and up.

    A `distance` is that of the quantity from its estimate, outwards in standard errors, in the
    working coordinate of its range. `targets` and `reach` are such distances.
    """

    def __init__(
        self,
        quantity: Quantities,
        ends: Floats,
        objective: Objective,
        mle: Maximum,
        rows: Integers,
        errors: Floats,
    ) -> None:
        self.quantity, self.ends, self.objective = quantity, ends.tolist(), objective
        self.rows = np.repeat(rows, 2)
        self.mle = mle.take(self.rows)
        self.centres = coordinates.to_working(quantity.values(self.mle.point)[0], self.ends)
        stretch = np.exp(coordinates.log_jacobian(self.centres, self.ends))
        self.units = np.outer(errors, [-1, 1]).ravel() / stretch
        # Rounding hides the last of the way to an end other than zero.
        last = coordinates.to_working(ends + _CLOSEST * np.abs(ends) * [1, -1], self.ends)
        room = np.fmin(_LOG_REACH, np.abs(np.tile(last, len(rows)) - self.centres))
        self.reach = np.where(np.isinf(ends).all(), _REAL_REACH, room / np.abs(self.units))
        self.targets = np.zeros(len(self.rows))

    def limits(self, critical: float) -> Floats:
        """The limits at which the root of the deviance is `critical`, as [sample, side].

        They are in the working coordinate: infinite if there is none, and NaN if none passed the
        check.
        """
        count = len(self.rows)
        distances, within = np.full(count, np.nan), self.mle.point[:, self.objective.model.free]
        # The targets nearest to the limit that are known to end within it, and beyond it.
        near, far = np.zeros(count), np.full(count, np.inf)
        self.targets[:] = np.minimum(critical, self.reach / 100)
        last_targets, last_distances = np.zeros((2, count))
        tasks, latest = np.flatnonzero(np.isfinite(self.centres + self.units)), within.copy()
        for _ in range(_MAX_ROUNDS):
            if not tasks.size:
                break
            points = self._profile_points(tasks, latest[tasks], critical)
            root, distance = self._root_deviance(tasks, points), self._distance(tasks, points, 0)[0]
            targets, is_within = self.targets[tasks], root < critical
            # At a penalised maximum the profile's slope is the penalty's pull.
            shortfall = (critical - root) * root / (_STIFFNESS * (targets - distance))
            has_arrived = np.abs(root - critical) < _ACCURACY
            is_endless = is_within & (targets >= self.reach[tasks])
            distances[tasks[has_arrived]] = (distance + shortfall)[has_arrived]
            distances[tasks[is_endless]] = np.inf
            within[tasks[is_within]], near[tasks[is_within]] = points[is_within], targets[is_within]
            far[tasks[~is_within]] = targets[~is_within]
            # A target that looked beyond the limit may only have led to a lower maximum.
            far[far - near < _ACCURACY**2 * near] = np.inf
            furthest = np.minimum(far[tasks], 3 * near[tasks] + critical)
            # Where the profile is stiffer than the penalty, the target has to move much further.
            give = (targets - last_targets[tasks]) / (distance - last_distances[tasks])
            last_targets[tasks], last_distances[tasks] = targets, distance
            aims = targets + shortfall * np.fmax(1, give)
            is_trusted = (aims > near[tasks]) & (aims < furthest)
            halfway = np.where(np.isinf(far[tasks]), furthest, (near + far)[tasks] / 2)
            following = np.where(is_trusted, aims, halfway)
            self.targets[tasks] = np.minimum(following, self.reach[tasks])
            is_close = (np.abs(root - critical) < 0.1)[:, None]
            latest[tasks] = np.where(is_close, points, within[tasks])
            # A likelihood that rises above its maximum is unbounded, and has no such limit.
            tasks = tasks[~(has_arrived | is_endless | (root < 0))]
        return (self.centres + self.units * distances).reshape(-1, 2)

    def _profile_points(self, tasks: Integers, starts: Floats, critical: float) -> Floats:
        """The penalised maximum from each start.

        One that looks like a limit must beat rivals that start around it, or it could be a lower
        local maximum, at which the profile's true deviance is far below the critical value.
        """
        reached = self._penalised_maximum(tasks, starts)
        points, root = reached.point, self._root_deviance(tasks, reached.point)
        if (checked := np.flatnonzero(np.abs(root - critical) < _ACCURACY)).size:
            free, count = self.objective.model.free, len(checked)
            sds = np.sqrt(np.diagonal(self.mle.covariance[tasks[checked]], axis1=1, axis2=2))
            units = np.where(self.objective.logarithmic, np.maximum(1, sds[:, free]), sds[:, free])
            steps = np.concatenate([step * np.eye(len(free)) for step in _RIVAL_STEPS])
            others = (points[checked, None] + units[:, None] * steps).reshape(-1, len(free))
            repeated = np.repeat(tasks[checked], len(steps))
            rivals = self._penalised_maximum(repeated, others)
            values = np.where(self._is_sound(repeated, rivals), rivals.value, -np.inf)
            best = values.reshape(count, -1).argmax(axis=1) + len(steps) * np.arange(count)
            is_beaten = values[best] > reached.value[checked] + 10 * _ACCURACY
            points[checked[is_beaten]] = rivals.point[best[is_beaten]]
        return points

    def _is_sound(self, tasks: Integers, rivals: LocalOptima) -> Booleans:
        """Whether each rival counts.

        Beside a threshold the likelihood can rise without end, which the MLE ignores too.
        """
        is_regular = (rivals.status == Status.OK) | (not self.objective.model.ends)
        return (
            is_regular & np.isfinite(rivals.value) & (self._root_deviance(tasks, rivals.point) >= 0)
        )

    def _penalised_maximum(self, tasks: Integers, starts: Floats) -> LocalOptima:
        """Maximise the likelihood with each task's quantity held near its target."""

        def distance(index: Integers, points: Floats, order: int) -> Jet:
            return self._distance(tasks[index], points, order)

        rows, targets = self.rows[tasks], self.targets[tasks]
        return PenalisedObjective(
            self.objective, rows, starts, distance, targets, _STIFFNESS
        ).maximum()

    def _root_deviance(self, tasks: Integers, points: Floats) -> Floats:
        """The square root of the deviance; -1 where the likelihood is above the MLE's."""
        fall = self.mle.value[tasks] - self.objective(self.rows[tasks], points, 0)[0]
        return np.where(fall < -_ACCURACY, -1, np.sqrt(2 * np.maximum(fall, 0)))

    def _distance(self, tasks: Integers, points: Floats, order: int) -> Jet:
        """The quantity's distance from its estimate, as a jet of order 0 or 2."""
        natural = [
            part[:, 0]
            for part in self.quantity.jet(order, self.objective.to_full_coordinates(points))
        ]
        working, units = coordinates.to_working(natural[0], self.ends), self.units[tasks]
        jet = [(working - self.centres[tasks]) / units]
        if order:
            _, gradient, hessian = self.objective.restricted(natural)
            behind, here, ahead = (
                coordinates.log_jacobian(working + step, self.ends) for step in (-1e-4, 0, 1e-4)
            )
            slope, bend = gradient / np.exp(here)[:, None], (ahead - behind) / 2e-4
            curvature = hessian / np.exp(here)[:, None, None] - bend[:, None, None] * outer(slope)
            jet += [slope / units[:, None], curvature / units[:, None, None]]
        return jet
