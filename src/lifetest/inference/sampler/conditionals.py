"""Recognise a full conditional that is a gamma, from the formula of the log posterior."""

from typing import NamedTuple

import sympy as sp

from lifetest.models.symbolic.stable import merge_exponentials


class GammaConditional(NamedTuple):
    """The full conditional of a coordinate u, under which exp(power * u) has this gamma law.

    A `power` of 1 makes the parameter a gamma, and -1 an inverse gamma.
    """

    power: int
    shape: sp.Expr
    rate: sp.Expr


def gamma_conditional(log_density: sp.Expr, u: sp.Symbol) -> GammaConditional | None:
    """Return the full conditional of u if it is a gamma or an inverse gamma, and otherwise None.

    It is if the log density is shape * v - rate * exp(v) + terms without v, where v is u or -u.
    """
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
