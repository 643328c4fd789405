"""Loss functions, and how each turns a posterior into a Bayes estimate.

But for the median, the estimate of a quantity q is g^-1(E g(q)), where g is the loss's transform.
`summaries/moments.py` computes the estimate from draws or a grid.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.errors import InputError, unknown
from lifetest.inference.status import Status, mark, reason
from lifetest.models.spec.formula import parse, reduce_to_number
from lifetest.models.spec.labels import number_label

NOT_AN_EXPECTATION = reason(
    "the median is not an expectation, so this approximation has none: use mcmc or importance"
)
WRONG_SIGN = reason(
    "the precautionary estimate is positive, but the quantity's posterior mean is not", kept=True
)

_FORMS = {
    "squared": "squared",
    "absolute": "absolute",
    "precautionary": "precautionary",
    "linex": "linex(c)",
    "entropy": "entropy(b)",
    "balanced_squared": "balanced_squared(weight)",
    "balanced_linex": "balanced_linex(c; weight)",
}


class Loss(NamedTuple):
    """A loss function, described by the transform g for which its estimate is g^-1(E g(q)).

    `label`: its name in the results, such as `linex(-1)`.
    `family`: `linex` for g = exp(-shape q), and `power` for g = q^-shape. `square` is the power of
        shape -2, for a q of either sign. `median` has no g.
    `shape`: the constant in g. Squared error is the power of shape -1.
    `weight`: the share that a balanced loss gives to the MLE.
    """

    label: str
    family: str
    shape: float
    weight: float = 0.0

    @property
    def is_mean(self) -> bool:
        """Whether g(q) = q, so that before any balancing the estimate is the posterior mean."""
        return self.family == "power" and self.shape == -1

    @property
    def is_median(self) -> bool:
        """Whether this is the absolute loss, whose estimate is the posterior median."""
        return self.family == "median"

    @property
    def transform(self) -> "Loss":
        """This loss without its label and weight, so that losses with the same g are equal."""
        return Loss("", self.family, self.shape)

    @property
    def needs_positive(self) -> bool:
        """Whether the loss is defined only for a positive quantity, as the entropy loss is."""
        return self.family == "power" and not self.is_mean

    def checked_sign(self, status: Integers, lowest: Floats, mean: Floats) -> Integers:
        """Return `status`, marked where the quantity's sign does not suit this loss.

        The entropy loss has no value if the quantity's `lowest` value is not positive. The
        precautionary estimate is flagged if the posterior `mean` is negative.
        """
        status = mark(status, self.needs_positive & (lowest <= 0), Status.LOSS_UNDEFINED)
        return mark(status, (self.family == "square") & (mean < 0), WRONG_SIGN)

    def balanced(self, estimate: Floats, mle: Floats) -> Floats:
        """Mix the MLE into a plain Bayes estimate, giving g^-1(w g(MLE) + (1 - w) E g(q))."""
        if not self.weight:
            return estimate
        if self.is_mean:
            return self.weight * mle + (1 - self.weight) * estimate
        exponents = np.log(self.weight) - self.shape * mle
        others = np.log1p(-self.weight) - self.shape * estimate
        return -np.logaddexp(exponents, others) / self.shape


def define_loss(text: str, variables: Mapping[str, float]) -> Loss:
    """Read a loss from its text, whose arguments may be formulas of the `variables`.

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
        case "absolute", []:
            return Loss("absolute", "median", 0.0)
        case "precautionary", []:
            return Loss("precautionary", "square", -2.0)
        case "balanced_squared", [weight] if 0 <= weight < 1:
            return Loss(label, "power", -1.0, weight)
        case "entropy", [shape] if shape:
            return Loss(label, "power", shape)
        case "linex", [shape] if shape:
            return Loss(label, "linex", shape)
        case "balanced_linex", [shape, weight] if shape and 0 <= weight < 1:
            return Loss(label, "linex", shape, weight)
    raise InputError(
        f"cannot read '{text}'. Write {_FORMS[name]}; c and b are not 0, a weight is in [0, 1)."
    )
