"""A coordinate's marginal density far from the mode, by Laplace's method over the others.

With coordinate j held, and H the Hessian of the d - 1 others at their conditional maximum m,
log p(u_j) = log p(m) + (d - 1) log(2 pi) / 2 - log det(-H) / 2 (Tierney and Kadane 1986).

The steps are not those of `constrained.py`: they also lengthen, to cross walls and plains, and they
stop once the density is known well enough or known to be negligible.
"""

from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats, Integers, apply, ordered_sum
from lifetest.inference.optimize.objective import Objective, restrict_jet

# The gain in log density at which to stop, if only a start or a rough height is wanted.
ROUGH_GAIN = 0.1
_MOST_STEPS = 30
# Added to a log-parameter's curvature, so that a level direction has a finite volume.
_FLATTEST_LOG = 1e-4
# A run is given up if so many times the gain of its next step would leave it below its floor.
_HOPED_GAINS = 2.5
# Multiples of Newton's step, which is far too short up an exponential wall and far too long on a
# plain.
_USUAL, _LONGER, _SHORTER = np.array([1, 3]), np.array([9, 40]), 4.0 ** -np.array([1, 2, 4])


class ConditionalMaximum(NamedTuple):
    """For each task, the best point with one coordinate held, and that coordinate's marginal.

    `log_densities` are not normalised, and `slopes` are those of the log profile in the coordinate.
    """

    points: Floats
    log_densities: Floats
    slopes: Floats


def conditional_maximum(
    objective: Objective,
    rows: Integers,
    starts: Floats,
    held: Integers,
    floor: Floats,
    enough: float,
) -> ConditionalMaximum:
    """Maximise over all but the coordinate held[task], until a step would gain less than `enough`.

    A run that cannot bring its log marginal density up to its `floor` is given up.
    """
    points, dimension = starts.copy(), starts.shape[1]
    log_densities, slopes = np.full((2, len(rows)), np.nan)
    others = (held[:, None] + np.arange(1, dimension)) % dimension
    active = np.arange(len(rows))
    for _ in range(_MOST_STEPS):
        jet, free = objective(rows[active], points[active], 2), others[active]
        value, gradient, hessian = restrict_jet(jet, free)
        least = _FLATTEST_LOG * np.eye(dimension - 1) * objective.logarithmic[free][:, None]
        step, log_volume = _step_and_log_volume(least - hessian, gradient)
        gain = ordered_sum(step * gradient) / 2
        log_densities[active] = value + log_volume + np.minimum(gain, enough)
        in_held = np.arange(len(active)), held[active]
        cross = np.take_along_axis(jet[2][in_held], free, axis=1)
        slopes[active] = jet[1][in_held] + ordered_sum(cross * step)
        going = (gain > enough) & (value + log_volume + _HOPED_GAINS * gain > floor[active])
        if not (active := active[going]).size:
            break
        moves = np.zeros((len(active), dimension))
        np.put_along_axis(moves, free[going], step[going], axis=1)
        best, reached = _line_search(objective, rows[active], points[active], moves, value[going])
        gains = reached > value[going]
        points[active[gains]] = best[gains]
        if not (active := active[gains]).size:
            break
    return ConditionalMaximum(points, log_densities, slopes)


def _line_search(
    objective: Objective, rows: Integers, points: Floats, steps: Floats, values: Floats
) -> tuple[Floats, Floats]:
    """The best point among a few multiples of each step, and its value."""
    best, reached = objective.best_of(rows, points[:, None] + _USUAL[:, None] * steps[:, None])
    is_lost = reached <= values
    is_short = (best == points + _USUAL[-1] * steps).all(axis=1) & ~is_lost
    for is_tried, multiples in (is_short, _LONGER), (is_lost, _SHORTER):
        if (again := np.flatnonzero(is_tried)).size:
            tried = points[again, None] + multiples[:, None] * steps[again, None]
            other, height = objective.best_of(rows[again], tried)
            best[again] = np.where((height > reached[again])[:, None], other, best[again])
            reached[again] = np.maximum(height, reached[again])
    return best, reached


def _step_and_log_volume(curvature: Floats, gradient: Floats) -> tuple[Floats, Floats]:
    """An uphill Newton step, and the log volume of the normal density with that curvature."""
    scale = np.sqrt(np.abs(np.diagonal(curvature, axis1=1, axis2=2)))
    scaled = curvature / scale[:, :, None] / scale[:, None]
    is_sound = np.asarray(np.isfinite(scaled).all(axis=(1, 2)))
    sizes, vectors = np.linalg.eigh(np.where(is_sound[:, None, None], scaled, 0))
    sizes = np.where(is_sound[:, None], np.maximum(np.abs(sizes), 1e-12), np.nan)
    step = apply(vectors, apply(vectors.swapaxes(1, 2), gradient / scale) / sizes) / scale
    return step, ordered_sum(np.log(2 * np.pi / sizes) / 2 - np.log(scale))
