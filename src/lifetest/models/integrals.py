"""Quantiles, entropies and moments of a distribution that gives no closed form for them."""

import numpy as np

from lifetest.arrays import Floats, ordered_sum
from lifetest.models import coordinates
from lifetest.models.model import Model

# The trapezoid rule after t = centre + spread * sinh(s) converges geometrically, and reaches
# 120 interquartile spreads to each side.
_STEP = 0.1
_NODES = np.arange(-55, 56) * _STEP
_QUARTILE_HAZARDS = -np.log([0.75, 0.25])
# An integrand that keeps more than this share at its outermost node is taken to diverge.
_TAIL_SHARE = 1e-4


def integrate(model: Model, name: str, u: Floats, argument: float) -> Floats:
    """The property `name` at each point `u[..., parameter]`; infinite where it diverges."""
    if name == "quantile":
        return model.inverse_hazard(u, -np.log1p(-argument))
    x, log_width = _rule(model, u)
    log_pdf = model.log_pdf(u[..., None, :], x)
    if name == "renyi":
        return np.log(_total(np.exp(argument * log_pdf + log_width))) / (1 - argument)
    mass = np.exp(log_pdf + log_width)
    if name == "shannon":
        return _total(-log_pdf * mass)
    mean = _total(x * mass)
    if name == "mean":
        return mean
    return np.sqrt(_total((x / mean[..., None] - 1) ** 2 * mass))


def _rule(model: Model, u: Floats) -> tuple[Floats, Floats]:
    """Nodes, and the logarithm of the width that each stands for."""
    quartiles = model.inverse_hazard(u[..., None, :], _QUARTILE_HAZARDS)
    ends = coordinates.to_working(quartiles, model.support)
    centre, spread = (ends[..., 1:] + ends[..., :1]) / 2, (ends[..., 1:] - ends[..., :1]) / 2
    t = centre + 2 * spread * np.sinh(_NODES)
    log_width = np.log(2 * spread * _STEP * np.cosh(_NODES))
    log_width += coordinates.log_jacobian(t, model.support)
    return coordinates.to_natural(t, model.support), log_width


def _total(terms: Floats) -> Floats:
    """Sum over the nodes. One that rounds onto the edge of the support has no finite term."""
    finite = np.isfinite(terms)
    terms = np.where(finite, terms, 0.0)
    outermost = np.stack([finite.argmax(-1), -1 - finite[..., ::-1].argmax(-1)], axis=-1)
    tail = np.abs(np.take_along_axis(terms, outermost, axis=-1)).max(axis=-1)
    total = np.where(finite.any(axis=-1), ordered_sum(terms), np.nan)
    return np.where(tail > _TAIL_SHARE * ordered_sum(np.abs(terms)), np.sign(total) * np.inf, total)
