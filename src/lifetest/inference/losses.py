"""Loss functions. Each Bayes estimate is g^-1(E[g(q)]) for a transform g of the quantity."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.errors import InputError, unknown
from lifetest.models.formula import number_label, parse, reduce_to_number

_FORMS = {
    "squared": "squared",
    "linex": "linex(c)",
    "entropy": "entropy(b)",
    "balanced_linex": "balanced_linex(c; weight)",
}


class Loss(NamedTuple):
    """g(q) is exp(-shape q) for `linex`, and q^-shape for `power`. `weight` goes to the MLE."""

    label: str
    family: str
    shape: float
    weight: float = 0.0

    @property
    def is_mean(self) -> bool:
        return self.family == "power" and self.shape == -1

    @property
    def transform(self) -> "Loss":
        """What it shares with every loss of the same g."""
        return Loss("", self.family, self.shape)

    @property
    def needs_positive(self) -> bool:
        return self.family == "power" and not self.is_mean

    def balanced(self, estimate: Floats, mle: Floats) -> Floats:
        """From the plain LINEX estimate to -log(w exp(-c MLE) + (1 - w) E exp(-c q)) / c."""
        if not self.weight:
            return estimate
        exponents = np.log(self.weight) - self.shape * mle
        others = np.log1p(-self.weight) - self.shape * estimate
        return -np.logaddexp(exponents, others) / self.shape


def define_loss(text: str, variables: Mapping[str, float]) -> Loss:
    """
    >>> define_loss("balanced_linex(-1; 0.30)", {}).label
    'balanced_linex(-1;0.3)'
    """
    tree = parse(text.replace(";", ","))
    name, *arguments = tree if isinstance(tree, list) else [tree]
    if name not in _FORMS:
        raise unknown("loss", name, _FORMS)
    numbers = [reduce_to_number(argument, variables) for argument in arguments]
    label = f"{name}({';'.join(map(number_label, numbers))})"
    match name, numbers:
        case "squared", []:
            return Loss("squared", "power", -1.0)
        case "entropy", [shape] if shape:
            return Loss(label, "power", shape)
        case "linex", [shape] if shape:
            return Loss(label, "linex", shape)
        case "balanced_linex", [shape, weight] if shape and 0 <= weight < 1:
            return Loss(label, "linex", shape, weight)
    raise InputError(
        f"cannot read '{text}'. Write {_FORMS[name]}; c and b are not 0, a weight is in [0, 1)."
    )
