"""The stress-strength probability P(X < Y) of independent lifetimes, where it has no closed form.

It is the integral over p in (0, 1) of F_X(Q_Y(p)), for Y's quantile function Q_Y.
"""

import numpy as np

from lifetest.arrays import Floats
from lifetest.models.integrals.tanh_sinh import tanh_sinh_rule
from lifetest.models.model import Model

# The tanh-sinh rule's first step, how many ever finer steps are tried, and its reach.
_FIRST_STEP, _HALVINGS, _REACH = 0.25, 7, 3.5
# A rule passes if that of twice its step is within this share. Halving about squares the error.
_COARSE_ERROR = 1e-5
# Limits the memory of one call.
_NODES_AT_ONCE = 200_000


def stress_strength_probability(first: Model, u: Floats, second: Model, v: Floats) -> Floats:
    """P(the `first` lifetime at u ends before the `second` at v); NaN if no rule passes its check.

    It is the mean of the first's F over the second's quantiles. If the first is much the narrower,
    that F is nearly a step, and the roles are exchanged.
    """
    shape, u, v = u.shape[:-1], u.reshape(-1, first.dimension), v.reshape(-1, second.dimension)
    probabilities = np.full(len(u), np.nan)
    rows = np.flatnonzero(np.isfinite(np.hstack([u, v])).all(axis=1))
    for halvings in range(_HALVINGS):
        rule = tanh_sinh_rule(_FIRST_STEP / 2**halvings, -_REACH, _REACH)
        # A node is the share that has failed, so its cumulative hazard is -log(1 - p).
        hazards, weights = np.logaddexp(0, rule.logits), rule.weights
        for outer, inner, of_hazard in (
            ((second, v), (first, u), lambda hazard: -np.expm1(-hazard)),
            ((first, u), (second, v), lambda hazard: np.exp(-hazard)),
        ):
            for chunk in np.array_split(rows, 1 + len(rows) * len(weights) // _NODES_AT_ONCE):
                times = outer[0].inverse_hazard(outer[1][chunk, None], hazards)
                terms = weights * of_hazard(
                    inner[0].cumulative_hazard(inner[1][chunk, None], times)
                )
                terms[np.isnan(times)] = np.nan
                total, coarse = terms.sum(axis=1), 2 * terms[:, ::2].sum(axis=1)
                agrees = np.abs(total - coarse) <= _COARSE_ERROR * total
                probabilities[chunk[agrees]] = total[agrees]
            if not (rows := rows[np.isnan(probabilities[rows])]).size:
                return probabilities.reshape(shape)
    return probabilities.reshape(shape)
