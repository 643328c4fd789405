"""Elementary functions that the compiler can spread over vector lanes.

Numba's own exp and log are calls into the C library, which stop a loop from vectorising. These are
branch-free polynomials. Multiply-adds are fused explicitly, never by `fastmath`, so a value does
not depend on the lane that computed it. The names are those of `models/special.py`.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

inlined = njit(error_model="numpy", forceinline=True)

_LOG2 = math.log(2)
_LOG2_HIGH = 0.6931471803691238  # Its last 21 bits are zero, so multiples of it are exact.
_LOG2_LOW = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in the low bits.
_ROUNDER_BITS = 0x4338000000000000
_ONE_BITS = 0x3FF0000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_SMALLEST_NORMAL = 2.0**-1022
_E = tuple(1 / math.factorial(n) for n in range(14))
_ATANH = tuple(2 / (2 * n + 3) for n in range(10))


@intrinsic
def _bits(_context: Any, value: Any) -> tuple[Any, Callable[..., Any]]:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.IntType(64))

    return types.int64(types.float64), emit


@intrinsic
def _from_bits(_context: Any, value: Any) -> tuple[Any, Callable[..., Any]]:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.DoubleType())

    return types.float64(types.int64), emit


@intrinsic
def fma(_context: Any, a: Any, b: Any, c: Any) -> tuple[Any, Callable[..., Any]]:
    """a * b + c, in one instruction where the CPU has it."""

    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [double], kind), arguments
        )

    return types.float64(types.float64, types.float64, types.float64), emit


@inlined
def _reduce(x: float) -> tuple[float, float]:
    """An integer k and p, with exp(x) = 2^k (1 + p)."""
    k = fma(x, 1 / _LOG2, _ROUNDER) - _ROUNDER
    r = fma(k, -_LOG2_LOW, fma(k, -_LOG2_HIGH, x))
    r2 = r * r
    r4 = r2 * r2
    # Estrin's scheme: shorter chains of dependent operations than Horner's.
    low = fma(fma(_E[5], r, _E[4]), r2, fma(_E[3], r, _E[2]))
    middle = fma(fma(_E[9], r, _E[8]), r2, fma(_E[7], r, _E[6]))
    high = fma(fma(_E[13], r, _E[12]), r2, fma(_E[11], r, _E[10]))
    return k, fma(fma(fma(high, r4, middle), r4, low), r2, r)


@inlined
def _two_to(k: float) -> float:
    """2^k for the integer nearest to k, from -1022 to 1023."""
    return _from_bits(_bits(k + (_ROUNDER + 1023)) << 52)


@inlined
def _clamp(x: float, low: float, high: float) -> float:
    """Unlike min and max, this lets NaN through."""
    x = low if x < low else x
    return high if x > high else x


@inlined
def exp(x: float) -> float:
    k, p = _reduce(_clamp(x, -746.0, 710.0))
    # Scaling in two halves reaches both the subnormals and infinity.
    half = fma(k, 0.5, _ROUNDER) - _ROUNDER
    scale = _two_to(half)
    return fma(p, scale, scale) * _two_to(k - half)


@inlined
def expm1(x: float) -> float:
    k, p = _reduce(_clamp(x, -50.0, 710.0))
    half_scale = _two_to(k - 1)
    return p if k == 0 else 2 * fma(p, half_scale, half_scale - 0.5)


@inlined
def _log_normal(x: float, exponent: float) -> float:
    """log(x * 2^exponent) for a positive normal x."""
    shifted = _bits(x) + (_ONE_BITS - _ROOT_HALF_BITS)
    k = _from_bits(((shifted >> 52) & 0x7FF) | _ROUNDER_BITS) - (_ROUNDER + 1023) + exponent
    f = _from_bits((shifted & 0xFFFFFFFFFFFFF) + _ROOT_HALF_BITS) - 1
    # log(1 + f) = 2 atanh(s) = f - s (f - z series)
    s = f / (2 + f)
    z = s * s
    z2 = z * z
    z4 = z2 * z2
    low = fma(fma(_ATANH[3], z, _ATANH[2]), z2, fma(_ATANH[1], z, _ATANH[0]))
    middle = fma(fma(_ATANH[7], z, _ATANH[6]), z2, fma(_ATANH[5], z, _ATANH[4]))
    series = fma(fma(fma(_ATANH[9], z, _ATANH[8]), z4, middle), z4, low)
    return fma(k, _LOG2_HIGH, f + fma(s, fma(z, series, -f), k * _LOG2_LOW))


@inlined
def log(x: float) -> float:
    tiny = x < _SMALLEST_NORMAL
    result = _log_normal(x * 2.0**54 if tiny else x, -54.0 if tiny else 0.0)
    result = result if x < math.inf else x
    result = result if x > 0 else math.nan
    return -math.inf if x == 0 else result


@inlined
def log1mexp(u: float) -> float:
    """log|1 - exp(-u)|. Terms below 1e-307 count as that much, which no likelihood notices."""
    k, p = _reduce(-_clamp(abs(u), 0.0, 708.0))
    scale = _two_to(k)
    rest = fma(-p, scale, 1 - scale)
    # What rounding took from `rest`, over `rest`; 2 - rest is near enough to its reciprocal.
    lost = ((1 - rest) - fma(p, scale, scale)) * (2 - rest) if k < 0 else 0.0
    return log(rest) + lost - (u if u < 0 else 0.0)


@inlined
def counted(count: float, value: float) -> float:
    """Padding has a count of zero, and adds nothing even if its value is not finite."""
    return count * value if count > 0 else 0.0


@inlined
def multiply_in(
    mantissa: float, twos: float, small: float, count: float, u: float
) -> tuple[float, float, float]:
    """Multiply mantissa * 2^twos by |1 - exp(-u)| if `count` is 1, and add exp(-u) to `small`."""
    k, p = _reduce(-_clamp(u, -708.0, 708.0))
    scale = _two_to(k)
    product = mantissa * (abs(fma(-p, scale, 1 - scale)) if count > 0 else 1.0)
    exponent = _from_bits((_bits(product) >> 52) & 0x7FF | _ROUNDER_BITS) - (_ROUNDER + 1023)
    return (
        _from_bits(_bits(product) & 0xFFFFFFFFFFFFF | _ONE_BITS),
        twos + exponent if (product >= _SMALLEST_NORMAL) & (u > -708) else math.nan,
        small + counted(count, fma(p, scale, scale)),
    )


@inlined
def log_product(mantissa: float, twos: float, small: float) -> float:
    """Where every factor rounds to nearly 1, the sum of their distances from 1 is the sharper."""
    logarithm = fma(twos, _LOG2, _log_normal(mantissa, 0.0))
    return -small if small < 1e-7 else logarithm


@inlined
def log1pexp(u: float) -> float:
    small = exp(-abs(u))
    total = 1 + small
    return _log_normal(total, 0.0) + (small - (total - 1)) / total + (u if u > 0 else 0.0)


@inlined
def logistic(u: float) -> float:
    return 1 / (1 + exp(-u))


@inlined
def log_abs(x: float) -> float:
    return log(abs(x))


@inlined
def log_within(x: float, low: float, high: float) -> float:
    return 0.0 if (x > low) & (x < high) else -math.inf


@inlined
def loggamma(x: float) -> float:
    return math.lgamma(x) if x > 0 else math.nan


@inlined
def log_normal_sf(z: float) -> float:
    if z < 30:
        return math.log(math.erfc(z / math.sqrt(2)) / 2)
    w = 1 / (z * z)
    mills = 1 - w * (1 - 3 * w * (1 - 5 * w * (1 - 7 * w * (1 - 9 * w))))
    return -z * z / 2 + math.log(mills / (z * math.sqrt(2 * math.pi)))


@njit(error_model="numpy")
def log_gamma_sf(shape: float, z: float) -> float:
    """By the power series below the mean, and the continued fraction above (DLMF 8.7.1, 8.9.2)."""
    if not (0 < shape < 1e12 and 0 < z < math.inf):
        return 0.0 if z == 0 else math.nan
    log_front = shape * math.log(z) - z - math.lgamma(shape)
    terms = 80 + int(10 * math.sqrt(min(shape, z)))
    if z < shape + 1:
        series = 1.0
        for n in range(terms, 0, -1):
            series = 1 + series * z / (shape + n)
        return math.log1p(-math.exp(log_front) * series / shape)
    tail = 0.0
    for n in range(terms, 0, -1):
        tail = n * (shape - n) / (z + 2 * n + 1 - shape + tail)
    return log_front - math.log(z + 1 - shape + tail)


sqrt, sin, cos, tan, asin, atan = math.sqrt, math.sin, math.cos, math.tan, math.asin, math.atan
