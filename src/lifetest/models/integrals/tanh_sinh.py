"""The tanh-sinh rule for an integral over (0, 1), whose integrand may be infinite at either end.

It is the trapezoid rule in s after the substitution logit(p) = pi sinh(s), under which the
integrand dies away double exponentially (Takahasi and Mori 1974).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats


class TanhSinhRule(NamedTuple):
    """The nodes p and the weights of a tanh-sinh rule on (0, 1), in rising order.

    positions: the evenly spaced s of the nodes.
    logits: log(p / (1 - p)), which keeps its digits at both ends.
    weights: the step times dp/ds. Every other node, weighted twice, is a rule of twice the step.
    """

    positions: Floats
    logits: Floats
    weights: Floats

    @property
    def below(self) -> Floats:
        """The nodes p."""
        return 1 / (1 + np.exp(-self.logits))

    @property
    def above(self) -> Floats:
        """1 - p at each node, accurate also where p rounds to 1."""
        return 1 / (1 + np.exp(self.logits))


def tanh_sinh_rule(step: float, first: float, last: float) -> TanhSinhRule:
    """Build the rule whose positions s are the multiples of `step` from `first` to `last`."""
    positions = np.arange(round(first / step), round(last / step) + 1).astype(np.float64) * step
    logits = np.pi * np.sinh(positions)
    weights = step * np.pi * np.cosh(positions) / (2 + 2 * np.cosh(logits))
    return TanhSinhRule(positions, logits, weights)


# For the likelihood's terms that are integrals. It reaches further towards the lower time, where
# a density may be infinite.
_INTERVAL_RULE = tanh_sinh_rule(0.15, -3.6, 2.85)


def on_nodes(columns: Floats, breaks: Sequence[Any] = ()) -> tuple[Floats, Floats]:
    """Spread rows of data over the tanh-sinh nodes between their lower and upper times.

    `columns[column, ...]` begins with those two times. Returns the columns with a last axis of
    nodes, their times in place of the lower time, and their log weights as [..., node].

    The rule needs a smooth integrand, so each piece between the `breaks` gets nodes of its own.
    """
    lower, upper = columns[:2]
    edges = np.sort(np.stack([lower, *(np.clip(at, lower, upper) for at in breaks), upper], -1))
    starts, widths = edges[..., :-1, None], np.diff(edges)[..., None]
    shape = (*lower.shape, (len(breaks) + 1) * len(_INTERVAL_RULE.weights))
    spread = columns[..., None].repeat(shape[-1], axis=-1)
    spread[0] = (starts + widths * _INTERVAL_RULE.below).reshape(shape)
    with np.errstate(divide="ignore"):
        return spread, (np.log(widths) + np.log(_INTERVAL_RULE.weights)).reshape(shape)
