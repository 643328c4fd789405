"""The tanh-sinh rule for an integral over (0, 1), whose integrand may be infinite at either end.

It is the trapezoid rule in s after the substitution logit(p) = pi sinh(s), under which the
integrand dies away double exponentially (Takahasi and Mori 1974).
"""

from typing import NamedTuple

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
NODES = len(_INTERVAL_RULE.weights)


def on_nodes(columns: Floats) -> tuple[Floats, Floats]:
    """Spread rows of data over the tanh-sinh nodes between their lower and upper times.

    `columns[column, ...]` begins with those two times. Returns the columns with a last axis of
    `NODES`, the nodes in place of the lower time, and the nodes' log weights as [..., node].
    """
    lower, upper = columns[:2, ..., None]
    spread = columns[..., None].repeat(NODES, axis=-1)
    spread[0] = lower + (upper - lower) * _INTERVAL_RULE.below
    return spread, np.log(upper - lower) + np.log(_INTERVAL_RULE.weights)
