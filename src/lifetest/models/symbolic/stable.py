"""Rewrite a formula so that floating point keeps its accuracy in the tails.

Logarithms are pushed through products, powers and sums until only safe primitives are left.
They are logarithms of absolute values, so no factor's sign has to be known. `distribution.py`
keeps them from the times and the parameters at which the formula is no distribution.
"""

from functools import reduce
from itertools import product

import sympy as sp

from lifetest.models.symbolic import primitives as fn

_LOGARITHMS = {fn.gamma_sf: fn.log_gamma_sf, fn.normal_sf: fn.log_normal_sf, sp.gamma: sp.loggamma}
# A sum with more distinct denominators than this is not put over a common one.
_MOST_DENOMINATORS = 2
_TAILS = (fn.gamma_sf, fn.normal_sf, fn.beta_sf)


def stable_log(expression: sp.Expr) -> sp.Expr:
    """Rewrite log|expression| so that it keeps its digits, and does not overflow, in the tails."""
    if expression == 0:
        return -sp.oo
    if expression.is_number and not expression.has(fn.RealFunction):
        return sp.log(abs(expression))
    if expression.is_Symbol and expression.is_positive:
        return sp.log(expression)
    if isinstance(expression, sp.exp):
        return stable_value(expression.exp)
    if expression.is_Mul:
        return sp.Add(*map(stable_log, expression.args))
    if expression.is_Pow:
        return stable_value(expression.exp) * stable_log(expression.base)
    if expression.func in _LOGARITHMS:
        return _LOGARITHMS[expression.func](*map(stable_value, expression.args))
    if isinstance(expression, fn.beta_sf):
        a, b, z = expression.args
        return fn.log_beta_sf(stable_value(a), stable_value(b), stable_log(z) - stable_log(1 - z))
    if expression.is_Add:
        if (mirrored := _mirrored(1 - expression)) is not None:
            return stable_log(mirrored)
        factored = sp.factor_terms(expression, sign=False)
        if factored.is_Mul and any(
            not factor.is_number and not factor.is_Add for factor in factored.args
        ):
            return stable_log(factored)
        numerator, denominator = _over_one_denominator(expression)
        if denominator != 1 and sp.count_ops(numerator) < sp.count_ops(expression):
            return stable_log(numerator) - stable_log(denominator)
        if (logarithm := _log_of_sum(expression)) is not None:
            return logarithm
        # In 1 - (1 - a) v the sign of 1 - a is open, but those of the three terms are not.
        spread = _multiplied_out(expression)
        if spread != expression and all(map(_sign, sp.Add.make_args(spread))):
            return stable_log(spread)
        if expression.as_coeff_Add()[0] == 1:
            return fn.log1p_abs(stable_value(expression - 1))
    return fn.log_abs(stable_value(expression))


def stable_value(expression: sp.Expr) -> sp.Expr:
    """Rewrite an expression so that its logarithms, powers and exp(u) - 1 keep their digits."""
    if expression.is_Atom or isinstance(expression, fn.integrated):
        return expression
    if isinstance(expression, sp.log):
        return stable_log(expression.args[0])
    is_power = expression.is_Pow and not expression.exp.is_Number
    is_lower_tail = expression.is_Add and isinstance(1 - expression, _TAILS)
    if is_power or is_lower_tail or expression.func in (sp.gamma, *_TAILS):
        return sp.exp(stable_log(expression))
    rebuilt = expression.func(*map(stable_value, expression.args))
    if rebuilt.is_Add:
        constant, rest = rebuilt.as_coeff_Add()
        coefficient, term = rest.as_coeff_Mul()
        if isinstance(term, sp.exp) and coefficient == -constant:
            return coefficient * fn.expm1(term.exp)
    return rebuilt


def as_written(expression: sp.Expr) -> sp.Expr:
    """Make an expression computable without taking its logarithm, so that it keeps its sign.

    Only its gamma functions and its gamma, beta and normal tails are rewritten.
    """
    return expression.replace(lambda part: part.func in (sp.gamma, *_TAILS), stable_value)


def _mirrored(tail: sp.Expr) -> sp.Expr | None:
    """Write 1 - tail as a normal or beta tail itself, which underflows later; or else None."""
    if isinstance(tail, fn.normal_sf):
        return fn.normal_sf(-tail.args[0])
    if isinstance(tail, fn.beta_sf):
        a, b, z = tail.args
        return fn.beta_sf(b, a, 1 - z)
    return None


def merge_exponentials(expression: sp.Expr) -> sp.Expr:
    """Write exp(u) * exp(v) as exp(u + v): either factor alone may overflow."""

    def merge(*factors: sp.Expr) -> sp.Expr:
        exponents = [factor.exp for factor in factors if isinstance(factor, sp.exp)]
        others = [factor for factor in factors if not isinstance(factor, sp.exp)]
        return sp.Mul(*others, sp.exp(sp.Add(*exponents)))

    return expression.replace(sp.Mul, merge)


def _log_of_sum(total: sp.Expr) -> sp.Expr | None:
    """log|P - N| for sums P and N of positive terms, or None if a term's sign is unknown."""
    terms = sorted(total.args, key=lambda term: (len(term.free_symbols), sp.default_sort_key(term)))
    signs = [_sign(term) for term in terms]
    if 0 in signs:
        return None
    # Working relative to the simplest term keeps 1 - t accurate when t is tiny.
    leading = [
        stable_log(term) for term, sign in zip(terms, signs, strict=True) if sign == signs[0]
    ]
    opposed = [
        stable_log(term) for term, sign in zip(terms, signs, strict=True) if sign != signs[0]
    ]
    logarithm = reduce(_log_add, leading)
    if opposed:
        other = reduce(_log_add, opposed)
        is_safe = _is_dominated(logarithm, other)
        return (
            logarithm + fn.log1mexp(logarithm - other) if is_safe else fn.log_less(logarithm, other)
        )
    return logarithm


def _log_add(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """log(exp(first) + exp(second)), relative to `first` where that loses no digits."""
    is_safe = _is_dominated(first, second)
    return first + fn.log1pexp(second - first) if is_safe else fn.log_plus(first, second)


def _is_dominated(first: sp.Expr, second: sp.Expr) -> bool:
    """Whether at no time can `first` be so much the larger that second - first loses `second`."""

    def timed_terms(total: sp.Expr) -> set[sp.Expr]:
        terms = (term.as_coeff_Mul()[1] for term in sp.Add.make_args(total))
        return {term for term in terms if any(name.name == "x" for name in term.free_symbols)}

    return timed_terms(first) <= timed_terms(second)


def _multiplied_out(expression: sp.Expr) -> sp.Expr:
    """Expand products of sums. Functions and powers stay as they are."""
    if not (expression.is_Add or expression.is_Mul):
        return expression
    parts = list(map(_multiplied_out, expression.args))
    if expression.is_Add:
        return sp.Add(*parts)
    return sp.Add(*(sp.Mul(*terms) for terms in product(*map(sp.Add.make_args, parts))))


def _over_one_denominator(total: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Write a sum as (numerator, denominator), or as (itself, 1) if it has no or many denominators.

    The terms of 1 - F, or of a quotient's derivative, often cancel exactly in this form.
    """
    powers: dict[sp.Expr, int] = {}
    for term in total.args:
        for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(term)):
            if base.is_Add and base.free_symbols and exponent.is_Integer and exponent < 0:
                powers[base] = max(powers.get(base, 0), -exponent)
    if not 0 < len(powers) <= _MOST_DENOMINATORS:
        return total, sp.S.One
    factors = [base**power for base, power in powers.items()]
    terms = (sp.Mul(*sp.Mul.make_args(term), *factors) for term in total.args)
    return _multiplied_out(sp.Add(*terms)), sp.Mul(*factors)


def _sign(term: sp.Expr) -> int:
    """The sign of a term, 1 or -1, or 0 if it is not known."""
    if term.is_Mul:
        return sp.prod(map(_sign, term.args))
    # A real power with a fractional or symbolic exponent has a positive base.
    if isinstance(term, sp.exp) or term.is_positive or (term.is_Pow and not term.exp.is_odd):
        return 1
    if term.is_Add and (isinstance(1 - term, (*_TAILS, fn.Share))):
        return 1
    if term.is_Add and len(signs := set(map(_sign, term.args))) == 1:
        return signs.pop()
    if term.is_Pow and term.exp.is_Number:
        return _sign(term.base)
    return -1 if term.is_negative else 0
