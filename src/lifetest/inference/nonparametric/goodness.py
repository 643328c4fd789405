"""How well a fitted distribution describes one sample."""

import math

import numpy as np
from scipy import stats

from lifetest.arrays import Floats
from lifetest.censoring.observations import Observed, as_observations
from lifetest.censoring.sample import Samples
from lifetest.inference.status import Maximum
from lifetest.models.model import Model


def goodness_of_fit(model: Model, sample: Observed, mle: Maximum, ks: str) -> dict[str, float]:
    """The criteria, and for a complete sample the distances from its empirical distribution.

    The Kolmogorov-Smirnov p-value, `exact` or `asymptotic`, makes no allowance for the fit.
    """
    units = float(as_observations(sample).counts.sum())
    found = criteria(-float(mle.value[0]), len(model.free), units)
    if model.lifetimes or not isinstance(sample, Samples) or sample.withdrawals.units.any():
        return found
    log_sf = model.log_sf(mle.point[0], np.sort(sample.failures.one_by_one().times[0]))
    return found | distances(log_sf, ks)


def criteria(nll: float, parameters: int, units: float) -> dict[str, float]:
    """`caic` is Bozdogan's consistent AIC. Many papers give that name to the corrected `aicc`."""
    spare, log_units = units - parameters - 1, math.log(units)
    penalties = {
        "aic": 2,
        "aicc": 2 * units / spare if spare > 0 else math.nan,
        "bic": log_units,
        "caic": log_units + 1,
        "hqic": 2 * math.log(log_units) if log_units > 1 else math.nan,
    }
    return {"nll": nll} | {name: 2 * nll + parameters * each for name, each in penalties.items()}


def distances(log_sf: Floats, ks: str) -> dict[str, float]:
    """From the fitted log survival at each ordered time: D with its p-value, A² and W²."""
    size, cdf = len(log_sf), -np.expm1(log_sf)
    odd = 2 * np.arange(size) + 1
    test = stats.ks_1samp(cdf, stats.uniform.cdf, method="exact" if ks == "exact" else "asymp")
    return {
        "ks": float(test.statistic),
        "ks_p": float(test.pvalue),
        "ad": float(-size - odd @ (np.log(cdf) + log_sf[::-1]) / size),
        "cvm": float(1 / (12 * size) + np.sum((cdf - odd / (2 * size)) ** 2)),
    }
