"""The NumPy functions that generated code calls. SciPy loads only when one of its own is used."""

from typing import Any

import numpy as np

from lifetest.arrays import Floats

exp, expm1, log, power, sign, sqrt = np.exp, np.expm1, np.log, np.power, np.sign, np.sqrt
sin, cos, tan, asin, atan = np.sin, np.cos, np.tan, np.arcsin, np.arctan


def log1mexp(u: Floats) -> Floats:
    """log|1 - exp(-u)|. The plain form loses digits near zero, so those entries are redone."""
    u = np.asarray(u, dtype=float)
    if (is_small := u < 1 / 16).all():
        return _log1mexp_near_zero(u)
    result = np.asarray(np.log1p(-np.exp(-u)))
    if (redone := np.flatnonzero(is_small)).size:
        result.put(redone, _log1mexp_near_zero(u.take(redone)))
    return result


def _log1mexp_near_zero(u: Floats) -> Floats:
    return np.log(-np.expm1(-np.abs(u))) - np.minimum(u, 0)


def reciprocal_expm1(u: Floats) -> Floats:
    return 1 / np.expm1(u)


def log1pexp(u: Floats) -> Floats:
    return np.logaddexp(0, u)


def logistic(u: Floats) -> Floats:
    return 1 / (1 + np.exp(-u))


def log_abs(u: Floats) -> Floats:
    return np.log(np.abs(u))


def log_within(x: Floats, low: float, high: float) -> Floats:
    return np.where((x > low) & (x < high), 0.0, -np.inf)


def loggamma(u: Floats) -> Floats:
    """NaN at or below zero, where a closed form in gamma functions no longer holds."""
    return np.where(np.greater(u, 0), _scipy().gammaln(u), np.nan)


def polygamma(order: float, u: Floats) -> Floats:
    return _scipy().digamma(u) if order == 0 else _scipy().polygamma(int(order), u)


def log_gamma_sf(shape: Floats, z: Floats) -> Floats:
    lower = _scipy().gammainc(shape, z)
    return np.where(lower < 0.5, np.log1p(-lower), np.log(_scipy().gammaincc(shape, z)))


def log_normal_sf(z: Floats) -> Floats:
    return _scipy().log_ndtr(-z)


def _scipy() -> Any:
    import scipy.special

    return scipy.special
