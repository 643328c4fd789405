"""Goodness of fit to one sample: information criteria, and distances from its empirical cdf."""

import math

import numpy as np
from scipy import stats
from statsmodels.tools import eval_measures

from lifetest.arrays import Floats
from lifetest.censoring.observations import Observed, as_observations
from lifetest.censoring.sample import Samples
from lifetest.inference.optimize.boundary import ON_EDGE
from lifetest.inference.status import Maximum, codes_in
from lifetest.models.model import Model


def goodness_of_fit(model: Model, sample: Observed, mle: Maximum, ks: str) -> dict[str, float]:
    """Return a fit's information criteria and, for one complete sample, its EDF statistics.

    The Kolmogorov-Smirnov p-value, `exact` or `asymptotic` by `ks`, makes no allowance for the fit.
    """
    units = float(as_observations(sample).counts.sum())
    criteria = information_criteria(-float(mle.value[0]), len(model.free), units)
    if model.lifetimes or not isinstance(sample, Samples) or sample.withdrawals.units.any():
        return criteria
    log_sf = model.log_sf(mle.point[0], np.sort(sample.failures.one_by_one().times[0]))
    statistics = criteria | edf_statistics(log_sf, ks)
    # With a time on an end of the support, F is 0 or 1 there. Only rounding would keep A² finite.
    is_on_edge = any(code in ON_EDGE.values() for code in codes_in(mle.status[0]))
    return statistics | {"ad": math.inf} if is_on_edge else statistics


def information_criteria(nll: float, parameters: int, units: float) -> dict[str, float]:
    """Return `nll`, the negative log-likelihood, with the AIC, AICc, BIC, CAIC and HQIC.

    `caic` is Bozdogan's consistent AIC. Many papers give that name to the corrected `aicc`.
    """
    fit = -nll, units, parameters
    return {
        "nll": nll,
        "aic": float(eval_measures.aic(*fit)),
        "aicc": float(eval_measures.aicc(*fit)) if units > parameters + 1 else math.nan,
        "bic": float(eval_measures.bic(*fit)),
        "caic": 2 * nll + parameters * (math.log(units) + 1),
        # With fewer units its penalty is not positive.
        "hqic": float(eval_measures.hqic(*fit)) if units > math.e else math.nan,
    }


def edf_statistics(log_sf: Floats, ks: str) -> dict[str, float]:
    """Return the Kolmogorov-Smirnov D and p-value, Anderson-Darling A² and Cramér-von Mises W².

    `log_sf` is the fitted log survival at each of a complete sample's sorted times.
    """
    size, cdf = len(log_sf), -np.expm1(log_sf)
    odd = 2 * np.arange(size) + 1
    test = stats.ks_1samp(cdf, stats.uniform.cdf, method="exact" if ks == "exact" else "asymp")
    return {
        "ks": float(test.statistic),
        "ks_p": float(test.pvalue),
        "ad": float(-size - odd @ (np.log(cdf) + log_sf[::-1]) / size),
        "cvm": float(1 / (12 * size) + np.sum((cdf - odd / (2 * size)) ** 2)),
    }
