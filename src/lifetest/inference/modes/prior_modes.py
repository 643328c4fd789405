"""Find the peaks of a prior that is written as a formula. Each may give the posterior a mode."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.inference.modes.find import distinct_modes
from lifetest.inference.optimize.newton import newton
from lifetest.inference.optimize.objective import is_bounded
from lifetest.inference.status import Status
from lifetest.models.coordinates import to_working
from lifetest.models.jets import Jet
from lifetest.models.model import Model
from lifetest.models.probe_points import kronecker_points

# The values at which each coordinate is scanned, or for an unbounded one their sinh.
_TICKS = np.linspace(-30, 30, 3001)
# The most peaks kept, the points tried, and how many of the best start Newton's method.
_MOST_PEAKS, _TRIED, _MAXIMISED = 6, 2000, 40


class PriorPeaks(NamedTuple):
    """The peaks of a prior in working coordinates, with NaN for a parameter that one leaves open.

    centre: [coordinate], which matters only where the data disagree with it.
    others: [peak, coordinate], which are always tried as starts.
    """

    centre: Floats
    others: Floats


def prior_peaks(
    model: Model, log_prior: Callable[[int, Floats], Jet], numbers: Sequence[float]
) -> PriorPeaks:
    """Find the peaks of a prior, jointly and along each coordinate.

    A narrow peak could hide between any ticks, but the `numbers` in the formula tell its place.
    """
    named = np.concatenate([numbers, np.negative(numbers), np.exp(numbers)])
    marks = [np.append(to_working(named, limits), 0.0) for limits in model.bounds]
    marks = [np.unique(each[np.isfinite(each)]) for each in marks]
    axes, centre = np.arange(model.dimension), np.full(model.dimension, np.nan)
    starts = np.column_stack(
        [
            each[(shares * len(each)).astype(int)]
            for each, shares in zip(marks, kronecker_points(_TRIED, model.dimension).T, strict=True)
        ]
    )
    starts = np.unique(starts, axis=0)
    starts = starts[np.argsort(-log_prior(0, starts)[0], kind="stable")]
    # Besides the best, some from all over, since the best may all lie under one peak.
    starts = np.concatenate([starts[:_MAXIMISED], starts[:: 1 + len(starts) // _MAXIMISED]])
    rows = np.zeros(len(starts), dtype=int)
    optima = newton(lambda _, u, order: log_prior(order, u), rows, starts, is_bounded(model))
    others = list(distinct_modes(optima.take(optima.status == Status.OK)).point[:_MOST_PEAKS])
    # A prior that is improper in one parameter has no joint peak, but may have some in another.
    base = others[0] if others else starts[0]
    for axis, is_log in zip(axes, is_bounded(model), strict=True):
        ticks = np.union1d(_TICKS if is_log else np.sinh(_TICKS), marks[axis])
        heights = log_prior(0, np.where(axes == axis, ticks[:, None], base))[0]
        tops = ticks[_local_maxima(heights)[:_MOST_PEAKS]]
        centre[axis] = tops[0] if tops.size else np.nan
        others += [np.where(axes == axis, top, np.nan) for top in tops if tops.size > 1]
    return PriorPeaks(centre, np.reshape(others, (-1, model.dimension)))


def _local_maxima(heights: Floats) -> np.ndarray:
    """The indices of the local maxima, the highest first. Rounding on a plateau makes none."""
    inner, before, after = heights[1:-1], heights[:-2], heights[2:]
    is_top = (inner > before) & (inner >= after) & (2 * inner - before - after > 1e-9)
    places = 1 + np.flatnonzero(is_top)
    return places[np.argsort(-heights[places], kind="stable")]
