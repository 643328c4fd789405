"""The range of a formula, from those of its parts, by interval arithmetic.

The range always holds the formula's values. It can be too wide where a name stands twice.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from lifetest.models.spec.definition import POSITIVE, REAL
from lifetest.models.spec.evaluate import FUNCTIONS
from lifetest.models.spec.formula import CONSTANTS, Tree

Range = Sequence[float]

UNIT = (0.0, 1.0)
# The functions that rise with each argument, and the domain of those arguments.
_RISING: dict[str, Range] = {
    **dict.fromkeys(("+", "min", "max", "exp", "atan", "tanh", "erf", "normal_cdf"), REAL),
    **dict.fromkeys(("log", "sqrt"), POSITIVE),
    "asin": (-1.0, 1.0),
}
_FIXED: dict[str, Range] = {
    **dict.fromkeys(("gamma_cdf", "beta_cdf"), UNIT),
    **dict.fromkeys(("sin", "cos"), (-1.0, 1.0)),
}


@np.errstate(all="ignore")
def range_of(tree: Tree, known: Callable[[Tree], Range | None]) -> Range:
    """The lowest and the highest value that a formula can come near.

    `known` gives the range of each parameter and property, and None for any other part.

    >>> range_of(["-", 1.0, ["exp", "a"]], lambda part: POSITIVE if part == "a" else None)
    (-inf, 0.0)
    """
    if ends := known(tree):
        return ends
    if not isinstance(tree, list):
        return (CONSTANTS[tree] if isinstance(tree, str) else tree,) * 2
    function, *operands = tree
    ranges = [range_of(operand, known) for operand in operands]
    match tree:
        case ["/", part, ["+", *terms]] if part in terms:
            if all(range_of(term, known)[0] >= 0 for term in terms):
                return UNIT
    low, high = _applied(function, *ranges)
    # Adding zero makes -0.0 plain 0.0.
    return (float(low) + 0.0, float(high) + 0.0) if low <= high else REAL


def _applied(function: str, first: Range, second: Range | None = None, *_: Range) -> Range:
    """The range of a function whose arguments vary freely within these ranges."""
    if function in _RISING:
        low, high = _RISING[function]
        arguments = np.clip([first, second] if second else [first], low, high)
        return tuple(FUNCTIONS[function](*arguments))
    match function, second:
        case "abs", _:
            return max(0.0, first[0], -first[1]), max(-first[0], first[1])
        case "gamma", _ if first[0] >= 0:
            return POSITIVE
        case "-", [low, high]:
            return first[0] - high, first[1] - low
        case "*", [low, high]:
            corners = [a * b if a and b else 0.0 for a, b in product(first, (low, high))]
            return min(corners), max(corners)
        case "/", [low, high]:
            return _applied("*", first, _reciprocal(low, high))
        case "^", [low, high]:
            return _power(first, low, high)
    return _FIXED.get(function, REAL)


def _reciprocal(low: float, high: float) -> Range:
    """The range of 1 / z, for z between `low` and `high`."""
    if low < 0 < high:
        return REAL
    return 1 / high if high else -math.inf, 1 / low if low else math.inf


def _power(base: Range, low: float, high: float) -> Range:
    """The range of a power whose exponent lies between `low` and `high`."""
    if base[0] < 0 and low < high:
        return REAL
    is_whole = low == high and low % 1 == 0
    if is_whole and low < 0:
        return _reciprocal(*_power(base, -low, -low))
    if is_whole and low % 2 == 0:
        base = _applied("abs", base)
    # A negative base has only whole powers.
    corners = np.power.outer(base if is_whole else np.maximum(base, 0.0), [low, high])
    return corners.min(), corners.max()
