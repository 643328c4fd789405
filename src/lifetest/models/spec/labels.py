"""How numbers are written in labels, such as `reliability(0.5)`, and when two labels are equal."""

import re
from functools import cache

_NUMERAL = re.compile(r"(?<![\w.])[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?(?![\w.])")


def number_label(value: float) -> str:
    """Write a number as labels do: to twelve digits, with no trailing zeros."""
    return f"{value + 0.0:.12g}"


@cache
def canonical(label: str) -> str:
    """Normalise a label, so that two that differ only in spacing or trailing zeros are equal."""
    tight = re.sub(r"\s*([(),;=])\s*", r"\1", label.strip())
    return _NUMERAL.sub(lambda numeral: number_label(float(numeral.group())), tight)
