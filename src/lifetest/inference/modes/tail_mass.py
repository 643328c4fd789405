"""Trace each posterior's marginal densities outwards, to see how much mass lies far away.

Each coordinate is moved up and down in ever longer strides, and the others follow to their best
values. Laplace's approximation over those gives the coordinate's marginal density at each station.
"""

from typing import NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.inference.optimize.conditional_maximum import ROUGH_GAIN, conditional_maximum
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.status import Maximum

# The first station, in standard deviations, and the growth of the distance from one to the next.
_FIRST, _GROWTH, _STATIONS = 7.0, 3.0, 14
# On a log scale, the furthest that the first station and the last may be.
_FIRST_LOG, _LAST_LOG = 15.0, 600.0
# A trace ends when its surroundings hold so many e-folds less than the mode's.
_FADED = 16.0
# On a log scale, the fall for each unit that errors in the heights can fake.
_NOISY_FALL = 1e-3
# Beyond the first two stations the heights must be precise, since their differences are tested.
_FINE_GAIN = 1e-7


class MarginalTraces(NamedTuple):
    """Each coordinate's marginal density at stations ever further from the mode.

    distances: [replicate, coordinate, (down, up), station], from the mode.
    heights: the log densities there, over the mass of the mode; NaN past a trace's end.
    ascent_rows: the replicate of each of the `ascents`.
    ascents: the points from which the density rises outwards, perhaps to another mode.
    """

    distances: Floats
    heights: Floats
    ascent_rows: Integers
    ascents: Floats

    def beyond(self) -> Floats:
        """The mass past each station, over the mode's, if the log density is piecewise linear."""
        heights, gaps = self.heights, np.diff(self.distances)
        falls = np.maximum(np.abs(np.diff(heights)), 1e-9)
        pieces = np.exp(np.maximum(heights[..., 1:], heights[..., :-1])) * gaps
        pieces = np.nan_to_num(pieces * -np.expm1(-falls) / falls, posinf=1e100)
        # Past its last station a trace is taken to go on as it came.
        is_last = np.isfinite(heights[..., 1:]) & np.isnan(np.roll(heights, -1, -1)[..., 1:])
        rest = np.where(is_last, np.exp(heights[..., 1:]) * gaps / falls, 0)
        return np.cumsum((pieces + rest)[..., ::-1], axis=-1)[..., ::-1]

    def is_endless(self, logarithmic: Booleans, slowest_fall: float) -> Booleans:
        """For each replicate, whether a marginal density ends up falling no faster than 1 / u.

        Its integral is then infinite. A fall that is well below the prior's slowest is only the
        trace's own error.
        """
        count = np.isfinite(self.heights).sum(axis=-1, keepdims=True)
        last = np.maximum(count + np.arange(-3, 0), 0)
        earlier, later = np.moveaxis(np.diff(np.take_along_axis(self.heights, last, -1)), -1, 0)
        reach = np.take_along_axis(self.distances, last, -1)[..., -1]
        is_far = np.where(logarithmic[:, None], reach > 30, reach > 1e3 * self.distances[..., 0])
        is_slow = np.minimum(earlier / 1.3, later / 1.02) > -np.log(_GROWTH)
        # However slow an exponential fall is, it grows with the stride.
        is_steady = (later > 1.5 * earlier - 1e-3) | (later > 0)
        noise = min(_NOISY_FALL, slowest_fall / 3) * reach
        is_steady |= logarithmic[:, None] & (reach > 100) & (earlier + later > -noise)
        return ((count[..., 0] >= 3) & is_far & is_slow & is_steady).any(axis=(1, 2))


def log_mass(value: Floats, covariance: Floats) -> Floats:
    """Laplace's approximation to the log of the integral around a mode of log density `value`."""
    return value + np.linalg.slogdet(2 * np.pi * covariance).logabsdet / 2


def trace_marginals(objective: Objective, rows: Integers, mode: Maximum) -> MarginalTraces:
    """Trace the marginal densities of these rows, in both directions from the `mode` of each."""
    count, dimension = mode.point.shape
    replicates, axes, sides = (each.ravel() for each in np.indices((count, dimension, 2)))
    is_log, variances = objective.logarithmic[axes], mode.covariance[replicates, axes, axes]
    first = _FIRST * np.sqrt(variances)
    earlier = np.ceil(np.log(first / _FIRST_LOG) / np.log(_GROWTH)).clip(0)
    first /= _GROWTH ** (earlier * is_log)
    distances = first[:, None] * _GROWTH ** np.arange(_STATIONS)
    heights, masses = (
        np.full(distances.shape, np.nan),
        log_mass(mode.value, mode.covariance)[replicates],
    )
    signs, points = 2.0 * sides - 1, mode.point[replicates]
    headings = signs[:, None] * mode.covariance[replicates, axes] / variances[:, None]
    active, ascent_rows, ascents = np.arange(len(replicates)), [replicates[:0]], [points[:0]]
    for station, distance in enumerate(distances.T):
        if not (active := active[~is_log[active] | (distance[active] < _LAST_LOG)]).size:
            break
        stride = distance[active] * (1 - 1 / _GROWTH if station else 1)
        tasks, axis, last = rows[replicates[active]], axes[active], points[active]
        starts = last + stride[:, None] * headings[active]
        if station:
            # A ridge that has turned is better met by moving the one coordinate alone.
            straight = np.where(np.arange(dimension) == axis[:, None], starts, last)
            starts = objective.best_of(tasks, np.stack([starts, straight], axis=1))[0]
        floor = masses[active] - np.log(distance[active]) - _FADED
        reached, height, slope = conditional_maximum(
            objective, tasks, starts, axis, floor, _FINE_GAIN if station > 1 else ROUGH_GAIN
        )
        heights[active, station] = np.where(np.isfinite(height), height - masses[active], np.nan)
        points[active], headings[active] = reached, (reached - last) / stride[:, None]
        is_rising = (slope * signs[active] * stride > 0.01) & np.isfinite(height)
        ascent_rows.append(replicates[active[is_rising]])
        ascents.append(reached[is_rising])
        active = active[(height > floor) & np.isfinite(height)]
    shape = (count, dimension, 2, _STATIONS)
    return MarginalTraces(
        distances.reshape(shape),
        heights.reshape(shape),
        np.concatenate(ascent_rows),
        np.concatenate(ascents),
    )
