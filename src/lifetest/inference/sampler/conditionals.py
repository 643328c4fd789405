"""Recognise a full conditional that is a gamma, from the formula of the log posterior."""

from typing import NamedTuple

import sympy as sp

from lifetest.models.symbolic.stable import merge_exponentials


class GammaConditional(NamedTuple):
    """exp(power * u) has this shape and rate. A power of -1 makes it an inverse gamma."""

    power: int
    shape: sp.Expr
    rate: sp.Expr


def gamma_conditional(log_density: sp.Expr, u: sp.Symbol) -> GammaConditional | None:
    """If the log density is shape * v - rate * exp(v) + terms without v, where v is u or -u."""
    # A limit has no slope, so the derivatives would not show it.
    if any(call.has(u) and call.func != sp.exp for call in log_density.atoms(sp.Function)):
        return None
    slope = log_density.diff(u)
    curvature = slope.diff(u)
    for power in (1, -1):
        rate = merge_exponentials(sp.expand_mul(-curvature * sp.exp(-power * u)))
        shape = merge_exponentials(sp.expand_mul(power * slope - curvature))
        if rate != 0 and not rate.has(u) and not shape.has(u):
            return GammaConditional(power, shape, rate)
    return None
