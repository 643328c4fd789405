"""Instructions that only AVX-512 has. Each does the work of several portable ones."""

from collections.abc import Sequence
from functools import partial

from llvmlite import ir

from lifetest.simd.values import FLOAT, TRACE, Value, bits, broadcast, lanewise

_WIDTH = 8
_FLOATS, _FLAGS = ir.VectorType(FLOAT, _WIDTH), ir.IntType(32)
# The last arguments of a masked instruction: no fallback, all lanes, and the current rounding.
_UNMASKED = (_FLOATS(None), ir.IntType(_WIDTH)(-1), _FLAGS(4))


def is_available() -> bool:
    """Tell whether the routine being traced is for a CPU with AVX-512."""
    return TRACE.get().width == _WIDTH


def _emit(name: str, *arguments: ir.Value) -> ir.Value:
    """Record a call of the AVX-512 intrinsic of that name, which returns a register of floats."""
    builder, name = TRACE.get().builder, f"llvm.x86.avx512.{name}"
    signature = ir.FunctionType(_FLOATS, [each.type for each in arguments])
    function = builder.module.globals.get(name) or ir.Function(builder.module, signature, name)
    return builder.call(function, arguments)


def _masked(name: str, *values: Value, mode: int | None = None) -> Value:
    """Apply a maskable instruction to all lanes. `mode` is its immediate operand, if it has one."""
    rest = _UNMASKED if mode is None else (_FLAGS(mode), *_UNMASKED)
    return lanewise(
        lambda *parts: _emit(f"mask.{name}.pd.512", *parts, *rest), *map(broadcast, values)
    )


# x * 2^floor(y), which may overflow or fall through the subnormals.
scaled = partial(_masked, "scalef")
# x less the nearest multiple of 1/16, or 0 if x is infinite.
off_sixteenths = partial(_masked, "reduce", mode=0x48)
# floor(log2 |x|), and |x| over 2 to that power. The latter is 1 if x is 0 or infinite.
exponent = partial(_masked, "getexp")
mantissa = partial(_masked, "getmant", mode=0b0100)


def compressed(register: ir.Value, mask: ir.Value) -> ir.Value:
    """Move the lanes that the mask selects to the front of the register.

    The instruction has a form that also stores them, but on some CPUs that is very slow.
    """
    return _emit("mask.compress.v8f64", register, register, mask)


def look_up(table: Sequence[float], index: Value) -> Value:
    """Return the entry of a table of sixteen numbers that the last four bits of `index` name."""
    low, high = _FLOATS(list(table[:_WIDTH])), _FLOATS(list(table[_WIDTH:]))
    return lanewise(
        lambda part: _emit("vpermi2var.pd.512", low, part, high), bits(broadcast(index))
    )
