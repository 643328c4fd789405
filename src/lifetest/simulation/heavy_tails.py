"""Test whether the replicates' terms of a measure have too heavy a tail for a standard error.

The largest terms exceed a threshold by about a generalized Pareto of some shape (Pickands 1975).
Their variance is finite only if that shape is below 1/2. For an MSE, that is if the estimator has a
fourth moment. This is the one-sided score test of a shape of 1/2, with the scale estimated.
"""

import math

import numpy as np

from lifetest.arrays import Floats

# The tail is this share of the terms, and at most so many times the root of their number.
_TAIL_SHARE, _TAIL_ROOTS = 0.2, 5
# The standard normal's 99% point.
_CRITICAL = 2.33
# The score can miss one wild term, which exceeds the threshold by so many times as much as any
# other. In a long tail of shape 1/2 that has a chance of 1%.
_WILD = 10.0
# A tail does no harm while its largest term holds less than this share of the variance.
_HARMLESS_SHARE = 0.1
_SCALE_STEPS = 30


def has_heavy_tail(errors: Floats) -> bool:
    """Tell whether the replicates' centred `errors` show that their variance is infinite.

    The tail that is tested is that of the largest error. Up to ten replicates show nothing.
    """
    size = math.ceil(min(_TAIL_SHARE * len(errors), _TAIL_ROOTS * math.sqrt(len(errors))))
    largest = errors[np.abs(errors).argmax()]
    if size < 3 or not largest**2 > _HARMLESS_SHARE * (errors**2).sum():
        return False
    tail = np.sort(errors / largest)[-size - 1 :]
    # Terms that tie with the threshold, as a count's do, are not in the tail.
    excesses = tail[tail > tail[0]] - tail[0]
    if len(excesses) < 3:
        return len(excesses) > 0
    scale = np.median(excesses)
    for _ in range(_SCALE_STEPS):
        # The likelihood equation of the scale, when the survival is (1 + excess / scale)^-2.
        scale *= 3 * np.mean(excesses / (scale + excesses))
    score = 6 * math.sqrt(len(excesses)) * (np.log1p(excesses / scale).mean() - 0.5)
    return bool(score > _CRITICAL or excesses[-1] > _WILD * excesses[-2])
