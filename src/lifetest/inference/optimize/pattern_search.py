"""Compass search, for a posterior's peak on a wall or a corner of its prior.

Newton's steps stall there, since the density ends or bends.
"""

from itertools import combinations

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.inference.optimize.newton import LocalOptima, newton
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.status import Status

# A search whose step is still long after so many rounds has found no peak.
_MOST_POLLS = 600
# In standard deviations: the step at which a search ends, and how near to a wall it then is.
_SHORTEST, _NEAR = 1e-9, 1e-6
# A log-parameter with a larger variance is running off along an asymptote.
_LARGEST_LOG_VARIANCE = 1e3


def compass_moves(axes: Floats) -> Floats:
    """The steps up and down each of the `axes`, and each two at once, as [move, coordinate]."""
    pairs = [a + sign * b for a, b in combinations(axes, 2) for sign in (1, -1)]
    return np.array([sign * each for each in (*axes, *pairs) for sign in (1, -1)])


def nonsmooth_maxima(objective: Objective, rows: Integers, starts: Floats) -> LocalOptima:
    """Run Newton's method, and where it stalls go on by a compass search.

    An end point is OK if the prior ends or bends there. Its covariance is that of the smooth side.
    """
    optima = newton(objective, rows, starts, objective.logarithmic)
    points, values = optima.point, optima.value
    variances = np.diagonal(optima.covariance, axis1=1, axis2=2)
    is_determined = np.isfinite(values) & (variances > 0).all(axis=1)
    is_determined &= (variances[:, objective.logarithmic] < _LARGEST_LOG_VARIANCE).all(axis=1)
    active = np.flatnonzero(is_determined & (optima.status != Status.OK))
    moves, lengths = compass_moves(np.eye(points.shape[1])), np.full(len(rows), 0.25)
    for _ in range(_MOST_POLLS):
        if not active.size:
            break
        steps = lengths[active, None] * np.sqrt(variances[active])
        tried = points[active, None] + steps[:, None] * moves
        best, heights = objective.best_of(rows[active], tried)
        gains = heights > values[active]
        points[active[gains]], values[active[gains]] = best[gains], heights[gains]
        lengths[active] *= np.where(gains, 1.5, 0.4)
        active = active[lengths[active] > _SHORTEST]
    ended = np.flatnonzero(lengths <= _SHORTEST)
    optima.status[ended[_is_nonsmooth(objective, points[ended], np.sqrt(variances[ended]))]] = (
        Status.OK
    )
    return optima


def _is_nonsmooth(objective: Objective, points: Floats, sds: Floats) -> Booleans:
    """Whether the prior ends or bends at each point. A search also halts at a threshold's spike."""
    assert objective.log_prior
    steps = _NEAR * sds[:, None] * np.eye(points.shape[1])
    up, down = (objective.log_prior(1, points[:, None] + each) for each in (steps, -steps))
    bends = np.abs(np.diagonal(up[1] - down[1], axis1=1, axis2=2)) * sds
    return np.asarray((~np.isfinite(up[0] + down[0]) | (bends > 1e3 * _NEAR)).any(axis=1))
