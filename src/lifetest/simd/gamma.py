"""The gamma function's relatives and the gamma and beta tails, for traced values.

Each is NaN for a shape at or below zero. Sources are equations of NIST's DLMF.
"""

import math

from lifetest.simd.elementary import ROUNDER, exp, log, log1mexp, log1p, log1pexp, polynomial
from lifetest.simd.memory import Variable, loop
from lifetest.simd.values import (
    Operand,
    Value,
    across_lanes,
    bits,
    broadcast,
    fma,
    intrinsic,
    lift,
    maximum,
    minimum,
    where,
)

# mpmath.chebyfit of loggamma(2 + t) / t, for |t| up to 1/2
_NEAR_TWO = (
    0.42278433509846713, 0.3224670334241132, -0.06735230105319814, 0.02058080842778457,
    -0.0073855510286681535, 0.002890510330738737, -0.001192753912001023,
    0.0005096695248853067, -0.0002231547507451963, 9.945750909894846e-05,
    -4.492635110392531e-05, 2.0507267415468284e-05, -9.43845871557305e-06,
    4.3743749207531695e-06, -2.044920149530869e-06, 9.578663186063038e-07,
    -4.303558696165442e-07, 2.0304809866392022e-07, -1.3412820363224158e-07,
    6.379044755211082e-08,
)  # fmt: skip
# B2 to B16, for Stirling's series (DLMF 5.11.1, 5.11.2), which serves above _LARGE.
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510)
_LARGE = 8.5
# The terms that a tail needs grow with the root of its shape, so from here it is given as NaN.
_LARGEST_SHAPE = 1e12


def _from_two(x: Value) -> tuple[Value, Value, Value, Value]:
    """Return t, a sign, and a product with its derivative: gamma(x) = gamma(2 + t) product^sign."""
    nearest = (x + ROUNDER) - ROUNDER
    t = x - nearest
    product = where(nearest < 1, fma(x, x, x), where(nearest < 2, x, 1))
    slope = where(nearest < 1, fma(x, 2, 1), where(nearest < 2, 1, 0))
    for step in range(2, int(_LARGE)):
        slope = where(nearest > step, fma(slope, t + step, product), slope)
        product = where(nearest > step, product * (t + step), product)
    return t, where(nearest < 2, -1, 1), product, slope


def loggamma(x: Operand) -> Value:
    """Return log gamma(x), by a polynomial about 2 or else by Stirling's series."""
    x = lift(x)
    t, sign, product, _ = _from_two(x)
    logarithm, inverse = log(where(x < _LARGE, product, x)), 1 / x
    series = [b / (2 * k * (2 * k - 1)) for k, b in enumerate(_BERNOULLI, start=1)]
    rest = fma(polynomial(inverse**2, series), inverse, (math.log(2 * math.pi) - 1) / 2)
    small = fma(t, polynomial(t, _NEAR_TWO), sign * logarithm)
    return where(x > 0, where(x < _LARGE, small, fma(x - 0.5, logarithm - 1, rest)), math.nan)


def digamma(x: Operand) -> Value:
    """Return the derivative of log gamma(x)."""
    x = lift(x)
    t, sign, product, slope = _from_two(x)
    ratio = where(x < _LARGE, slope, 1) / where(x < _LARGE, product, x)
    series = [b / (2 * k) for k, b in enumerate(_BERNOULLI, start=1)]
    large = log(x) - ratio * fma(polynomial(ratio**2, series), ratio, 0.5)
    small = fma(sign, ratio, polynomial(t, [k * c for k, c in enumerate(_NEAR_TWO, start=1)]))
    return where(x > 0, where(x < _LARGE, small, large), math.nan)


def trigamma(x: Operand) -> Value:
    """Return the second derivative of log gamma(x).

    It takes the recurrence up to where Stirling's series serves (DLMF 5.15.5, 5.15.8).
    """
    x, steps = lift(x), math.ceil(_LARGE) + 2
    inverse = 1 / (x + steps)
    series = fma(polynomial(inverse**2, _BERNOULLI), inverse, 0.5)
    tail = fma(series, inverse**2, inverse)
    return where(x > 0, sum(((x + k) ** -2 for k in reversed(range(steps))), tail), math.nan)


def log_gamma_sf(shape: Operand, z: Operand) -> Value:
    """Return the log survival at z of a gamma distribution of rate 1.

    It takes the power series below the mean, and the continued fraction above (DLMF 8.7.1, 8.9.2).
    """
    shape, z = broadcast(lift(shape)), broadcast(lift(z))
    is_valid = (shape > 0) & (shape < _LARGEST_SHAPE) & (z > 0) & (z < math.inf)
    needed = where(is_valid, fma(intrinsic("sqrt", minimum(shape, z)), 10, 80), 0)
    most = across_lanes(needed, maximum) + ROUNDER
    n, series, tail = Variable(most - ROUNDER), Variable(1), Variable(0)
    for _ in loop(bits(most) - bits(ROUNDER)):
        # A lane waits for its own first term, so that its neighbours cannot change its value.
        has_begun = n.value <= needed
        series.value = where(has_begun, 1 + series.value * z / (shape + n.value), 1)
        denominator = z + 2 * n.value + 1 - shape + tail.value
        tail.value = where(has_begun, n.value * (shape - n.value) / denominator, 0)
        n.value -= 1
    log_front = shape * log(z) - z - loggamma(shape)
    below = log1p(-exp(log_front) * series.value / shape)
    above = log_front - log(z + 1 - shape + tail.value)
    return where(is_valid, where(z < shape + 1, below, above), where(z.equals(0), 0, math.nan))


def log_beta_sf(a: Operand, b: Operand, logit: Operand) -> Value:
    """Return the log survival of a beta(a, b) at the point with this logit.

    It takes the continued fraction of the tail in which that converges quickly (DLMF 8.17.22).
    """
    a, b, logit = (broadcast(lift(each)) for each in (a, b, logit))
    is_low = logit < log((a + 1) / (b + 1))
    p, q, w = where(is_low, a, b), where(is_low, b, a), where(is_low, logit, -logit)
    log_z, log_rest = -log1pexp(-w), -log1pexp(w)
    is_valid = (p > 0) & (q > 0) & (p + q < _LARGEST_SHAPE)
    needed = where(is_valid, fma(intrinsic("sqrt", minimum(p, q)), 6, 80), 0)
    most = across_lanes(needed, maximum) + ROUNDER
    z, m, tail = exp(log_z), Variable(most - ROUNDER), Variable(0)
    for _ in loop(bits(most) - bits(ROUNDER)):
        top = p + 2 * m.value
        even = m.value * (q - m.value) * z / ((top - 1) * top)
        odd = -(p + m.value - 1) * (p + q + m.value - 1) * z / ((top - 2) * (top - 1))
        tail.value = where(m.value <= needed, odd / (1 + even / (1 + tail.value)), 0)
        m.value -= 1
    log_beta = loggamma(p) + loggamma(q) - loggamma(p + q)
    near = p * log_z + q * log_rest - log_beta - log(p * (1 + tail.value))
    return where(is_valid, where(is_low, log1mexp(-near), near), math.nan)
