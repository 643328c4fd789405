"""The chance that one lifetime ends sooner than another, where it has no closed form."""

import numpy as np

from lifetest.arrays import Floats
from lifetest.models.model import Model

_FIRST_STEP, _HALVINGS, _REACH = 0.25, 7, 3.5
# Halving the step about squares the error.
_COARSE_ERROR = 1e-5
_NODES_AT_ONCE = 200_000


def ends_sooner(first: Model, u: Floats, second: Model, v: Floats) -> Floats:
    """The mean of the first's F over the second's quantiles; NaN where no rule passes its check.

    If the first is much the narrower, that F is nearly a step, and the roles are exchanged.
    """
    shape, u, v = u.shape[:-1], u.reshape(-1, first.dimension), v.reshape(-1, second.dimension)
    found = np.full(len(u), np.nan)
    rows = np.flatnonzero(np.isfinite(np.hstack([u, v])).all(axis=1))
    for halvings in range(_HALVINGS):
        for outer, inner, of_hazard in (
            ((second, v), (first, u), lambda hazard: -np.expm1(-hazard)),
            ((first, u), (second, v), lambda hazard: np.exp(-hazard)),
        ):
            hazards, weights = _rule(_FIRST_STEP / 2**halvings)
            for part in np.array_split(rows, 1 + len(rows) * len(weights) // _NODES_AT_ONCE):
                times = outer[0].inverse_hazard(outer[1][part, None], hazards)
                terms = weights * of_hazard(inner[0].cumulative_hazard(inner[1][part, None], times))
                terms[np.isnan(times)] = np.nan
                total, coarse = terms.sum(axis=1), 2 * terms[:, ::2].sum(axis=1)
                agrees = np.abs(total - coarse) <= _COARSE_ERROR * total
                found[part[agrees]] = total[agrees]
            if not (rows := rows[np.isnan(found[rows])]).size:
                return found.reshape(shape)
    return found.reshape(shape)


def _rule(step: float) -> tuple[Floats, Floats]:
    """The tanh-sinh rule over the share that has failed, with each node as a cumulative hazard."""
    nodes = np.arange(-_REACH, _REACH + step / 2, step)
    logit = np.pi * np.sinh(nodes)
    return np.logaddexp(0, logit), step * np.pi * np.cosh(nodes) / (2 + 2 * np.cosh(logit))
