"""Write a sum over events as coefficients times sums that depend on as few parameters as possible.

A move of one parameter then leaves most sums as they were.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import sympy as sp

# log x is split as LOG_RATIO + LOG_REFERENCE, for a reference time of each sample.
LOG_RATIO = sp.Symbol("log_ratio", real=True)
LOG_REFERENCE = sp.Symbol("log_reference", real=True)


def separate(term: sp.Expr, columns: Sequence[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Split one event's term into {g: c}, where term = sum of c * g and no c depends on the data.

    `columns` are the symbols of the event's data, with its time x first.
    """
    return _pairs(term.replace(sp.exp, lambda exponent: _split_power(exponent, columns)), columns)


def _split_power(exponent: sp.Expr, columns: Sequence[sp.Symbol]) -> sp.Expr:
    """Write exp(a + b log x) as exp(a + b log reference) (x / reference)^b.

    Without the reference, x^b alone could overflow.
    """
    pairs, x = _pairs(exponent, columns), columns[0]
    if pairs.keys() != {sp.S.One, sp.log(x)}:
        return sp.exp(exponent)
    offset, power = pairs[sp.S.One], pairs[sp.log(x)]
    return sp.exp(offset + power * LOG_REFERENCE) * sp.exp(power * LOG_RATIO)


def _pairs(term: sp.Expr, columns: Sequence[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Multiply a term out into {factor that holds the data: its coefficient}."""
    if not term.has(*columns, LOG_RATIO):
        return {sp.S.One: term}
    if not (term.is_Add or term.is_Mul):
        return {term: sp.S.One}
    arguments = [_pairs(argument, columns).items() for argument in term.args]
    groups = (
        product(*arguments) if term.is_Mul else ([pair] for items in arguments for pair in items)
    )
    pairs: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for group in groups:
        summands, coefficients = zip(*group, strict=True)
        pairs[sp.Mul(*summands)] += sp.Mul(*coefficients)
    return dict(pairs)
