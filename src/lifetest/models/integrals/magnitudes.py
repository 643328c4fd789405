"""The logarithms of a distribution's quantiles and mean, where they may be far beyond a double.

A Weibull of shape exp(-100) has a mean of about exp(1e45). Both properties are maxima over the log
time w: a quantile is the last w at which S is above 1 - p, and by Markov's inequality the log mean
is at least w + log S at every w. That bound is rough, but it grows as the log mean does.
"""

import numpy as np

from lifetest.arrays import Floats
from lifetest.models.integrals.properties import integrate, lifetimes_named
from lifetest.models.model import Model

# The search is in asinh(w), up to this. Each round lays these nodes around the best one so far.
_FARTHEST, _NODES, _ROUNDS = 690.0, np.linspace(-1, 1, 9), 22
# A property with a larger logarithm is beyond a double.
_HUGE = 709.0
# The log survival below which a tail begins.
_TAIL = -25.0


def rough_property(model: Model, name: str, u: Floats, argument: float) -> tuple[Floats, Floats]:
    """Return a property at each `u[..., parameter]`, and the log of its size even if it overflows.

    `name` is as in `integrate`. A mean of positive times is only of the right order, and if it is
    infinite its logarithm is some 1e290.
    """
    has_magnitude = name.split(":")[0] in ("quantile", "mean")
    if has_magnitude and model.support[0] >= 0:
        logs = _log_magnitude(model, name, u, argument)
        return np.exp(logs), logs
    values = integrate(model, name, u, argument)
    logs = np.log(np.abs(values))
    if has_magnitude and (is_lost := ~np.isfinite(values)).any():
        # Times may be negative, so only a huge upper tail tells anything.
        upper = _log_magnitude(model, name, u[is_lost], argument)
        logs[is_lost] = np.where(upper > _HUGE, upper, logs[is_lost])
        values[is_lost] = np.where(upper > _HUGE, np.inf, values[is_lost])
    return values, logs


def _log_magnitude(model: Model, name: str, u: Floats, argument: float) -> Floats:
    """Find the log of a quantile or of the mean by a search over the positive times."""
    name, ((model, u),) = lifetimes_named(model, name, u)
    assert model.at_log_time
    low, high = np.arcsinh(np.log(np.maximum(model.support, 0))).clip(-_FARTHEST, _FARTHEST)
    best, reach = np.full((*u.shape[:-1], 1), (low + high) / 2), (high - low) / 2
    for _ in range(_ROUNDS):
        nodes = (best + reach * _NODES).clip(low, high)
        w = np.sinh(nodes)
        log_sf, log_pdf = model.at_log_time(u[..., None, :], w)
        if name == "quantile":
            logs = np.where(log_sf > np.log1p(-argument), w, np.nan)
        else:
            # x f(x) is of the size of S in a tail, where S may underflow or rest on its rounding.
            tail = np.minimum(np.where(np.isfinite(log_sf), log_sf, 0), w + log_pdf)
            logs = w + np.where(log_sf > _TAIL, log_sf, tail)
        logs = np.where(np.isfinite(logs), logs, -np.inf)
        best = np.take_along_axis(nodes, logs.argmax(axis=-1, keepdims=True), axis=-1)
        reach *= _NODES[1] - _NODES[0]
    return np.where(np.isfinite(highest := logs.max(axis=-1)), highest, np.nan)
