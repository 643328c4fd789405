"""What generated code calls as `fn` when it is traced. `models/special.py` has the NumPy twins."""

import math
from collections.abc import Callable
from functools import partial

from lifetest.models.special import in_shape
from lifetest.simd import gamma
from lifetest.simd.elementary import (
    exp,
    expm1,
    log,
    log1mexp,
    log1p,
    log1pexp,
    polynomial,
    reciprocal_expm1,
)
from lifetest.simd.gamma import loggamma
from lifetest.simd.memory import Variable
from lifetest.simd.values import (
    Operand,
    Value,
    from_c_library,
    intrinsic,
    lift,
    maximum,
    minimum,
    where,
)

# Besides those defined here.
__all__ = ["exp", "expm1", "log", "log1mexp", "log1pexp", "loggamma", "reciprocal_expm1"]

# The logarithm of an empty sum, finite so that differences of it have a value.
_NOTHING = -1e300

sqrt = partial(intrinsic, "sqrt")
sin, cos, tan, asin, atan = (
    partial(from_c_library, name) for name in ("sin", "cos", "tan", "asin", "atan")
)


def power(base: Operand, exponent: Operand) -> Value:
    if not isinstance(exponent, Value) and float(exponent).is_integer():
        return lift(base) ** int(exponent)
    return exp(exponent * log(base))


def sign(x: Operand) -> Value:
    x = lift(x)
    return where(x > 0, 1, where(x < 0, -1, x))


def log_plus(a: Operand, b: Operand) -> Value:
    a = lift(a)
    return maximum(a, b) + log1pexp(where(a.equals(b), 0, -abs(a - b)))


def log_less(a: Operand, b: Operand) -> Value:
    a = lift(a)
    return maximum(a, b) + log1mexp(where(a.equals(b), 0, abs(a - b)))


def logistic(u: Operand) -> Value:
    return 1 / (1 + exp(-u))


def log_abs(x: Operand) -> Value:
    return log(abs(lift(x)))


def log1p_abs(z: Operand) -> Value:
    z = lift(z)
    return log1p(where(z < -1, -2 - z, z))


def choose(test: Operand, positive: Operand, otherwise: Operand) -> Value:
    return where(lift(test) <= 0, otherwise, positive)


def log_within(x: Operand, low: Operand, high: Operand) -> Value:
    x = lift(x)
    return where((x > low) & (x < high), 0, -math.inf)


class NotCompilable(Exception):
    """A function that only NumPy's code has."""


def polygamma(order: float, x: Operand) -> Value:
    if order > 1:
        raise NotCompilable
    return gamma.trigamma(x) if order else gamma.digamma(x)


def _in_shape(function: Callable[[Value], Value], shape: Operand, order: float) -> Value:
    return in_shape(function, shape, minimum(lift(shape), sqrt(shape)), int(order))


def log_gamma_sf(shape: Operand, z: Operand, order: float = 0) -> Value:
    if order:
        return _in_shape(lambda a: log_gamma_sf(a, z), shape, order)
    return gamma.log_gamma_sf(shape, z)


def log_beta_sf(a: Operand, b: Operand, logit: Operand, *orders: float) -> Value:
    # Its derivatives would take some fifty continued fractions, which are slow to compile.
    if any(orders):
        raise NotCompilable
    return gamma.log_beta_sf(a, b, logit)


def log_normal_sf(z: Operand) -> Value:
    z = lift(z)
    tail = from_c_library("erfc", abs(z) / math.sqrt(2)) / 2
    # The tail underflows near 38, so from 30 it is the density times Mills's ratio.
    mills = polynomial(z**-2, [1, -1, 3, -15, 105, -945]) / (z * math.sqrt(2 * math.pi))
    above = log(where(z < 30, tail, mills)) - where(z < 30, 0, z * z / 2)
    return where(z < 0, log1p(-tail), above)


class LogIntegralSum:
    """A sum of count * log(sum of exp(term)), each inner sum running until a term `is_last`."""

    def __init__(self) -> None:
        self._total, self._open = Variable(0), Variable(_NOTHING)

    def add(self, count: Value, term: Value, is_last: Value) -> None:
        held = log_plus(self._open.value, where(term > _NOTHING, term, _NOTHING))
        self._total.value += where((count > 0) & (is_last > 0), count * held, 0)
        self._open.value = where(is_last > 0, _NOTHING, held)

    @property
    def value(self) -> Value:
        return self._total.value
