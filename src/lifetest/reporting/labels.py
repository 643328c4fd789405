"""How factors, quantities and methods are shown: as plain text, and in mathematical notation."""

import re
import unicodedata
from typing import NamedTuple


class Label(NamedTuple):
    """`math` is TeX that we composed ourselves. Where it is empty, `text` must be escaped."""

    text: str
    math: str = ""


_GREEK = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "pi",
    "rho",
    "sigma",
    "tau",
    "phi",
    "chi",
    "psi",
    "omega",
]
GREEK_LETTERS = {
    name: unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK
}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SYMBOL = re.compile(rf"({'|'.join(_GREEK)}|[A-Za-z])([0-9]*)")
_CALL = re.compile(r"(\w+)\(([-+.;e0-9]+)\)")

_NAMED = {
    "shannon": Label("Shannon H", r"H_\mathrm{S}"),
    "cv": Label("CV"),
}
_FUNCTIONS = {
    "reliability": ("R({})", "R({})"),
    "hazard": ("h({})", "h({})"),
    "quantile": ("Q({})", "Q({})"),
    "renyi": ("Rényi H({})", r"H_\mathrm{{R}}({})"),
    "linex": ("LINEX({})", ""),
    "balanced_linex": ("BLINEX({})", ""),
    "entropy": ("GE({})", ""),
}
_WORDS = {
    "method": {
        "truth": "True value",
        "elicitation": "Elicited",
        "mle": "MLE",
        "lindley": "Lindley",
        "mcmc": "MCMC",
        "quadrature": "Exact posterior",
        "wald": "Wald",
        "log_wald": "Log Wald",
        "logit_wald": "Logit Wald",
        "arcsine_wald": "Arcsine Wald",
        "hpd": "HPD",
        "equal_tailed": "Equal-tailed",
        "quadrature_hpd": "Exact HPD",
        "quadrature_equal_tailed": "Exact equal-tailed",
    },
    "statistic": {"mse": "MSE"},
}


def symbol(name: str) -> Label:
    """A factor, parameter, quantity or loss.

    >>> symbol("alpha1")
    Label(text='α₁', math='\\\\alpha_{1}')
    """
    if match := _SYMBOL.fullmatch(name):
        letter, index = match.groups()
        text = GREEK_LETTERS.get(letter, letter) + index.translate(_SUBSCRIPTS)
        math = f"\\{letter}" if letter in GREEK_LETTERS else letter
        return Label(text, f"{math}_{{{index}}}" if index else math)
    if (match := _CALL.fullmatch(name)) and match[1] in _FUNCTIONS:
        return Label(*(form.format(match[2].replace(";", ", ")) for form in _FUNCTIONS[match[1]]))
    return _NAMED.get(name, Label(name))


def label_of(field: str, level: str) -> Label:
    """One level of a result column or of a factor."""
    if field in ("quantity", "loss"):
        return symbol(level)
    return Label(_WORDS.get(field, {}).get(level, level))
