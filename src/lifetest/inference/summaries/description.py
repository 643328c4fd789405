"""Describe one sample's posterior."""

import math

import numpy as np

from lifetest.arrays import Floats
from lifetest.inference.summaries.weighted import WeightedDraws

_EQUAL_MASSES = (np.arange(4000) + 0.5) / 4000
_BINS = 512


def describe(draws: WeightedDraws) -> dict[str, Floats]:
    """Each quantity's posterior mean, median, mode, standard deviation and skewness."""
    standardised = (draws.values - draws.mean[:, None]) / draws.sd[:, None]
    return {
        "estimate": draws.mean,
        "median": draws.quantiles(np.array([0.5]))[:, 0],
        "mode": np.array(list(map(_mode, draws.quantiles(_EQUAL_MASSES)))),
        "se": draws.sd,
        "skewness": draws.expect(standardised**2 * standardised),
    }


def _mode(ordered: Floats) -> float:
    """The peak of a kernel density estimate. A long tail would only coarsen its grid."""
    bulk = ordered[len(ordered) // 200 : -len(ordered) // 200]
    if not (np.isfinite(bulk).all() and bulk[0] < bulk[-1]):
        return float(np.median(ordered))
    return density_peak(bulk)


def density_peak(ordered: Floats) -> float:
    """With a normal kernel of Silverman's width, reflected at both ends."""
    counts, edges = np.histogram(ordered, _BINS)
    lower, upper = np.quantile(ordered, [0.25, 0.75])
    spread = min(ordered.std(), (upper - lower) / 1.34)
    if not (width := 0.9 * spread * len(ordered) ** -0.2 / (edges[1] - edges[0])):
        return float(lower)
    reach = math.ceil(4 * width)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    peak = np.convolve(np.pad(counts, reach, "symmetric"), kernel, "valid").argmax()
    return float(edges[peak] + edges[peak + 1]) / 2
