"""Whether the model itself still holds at the point that a search has reached."""

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.censoring.term_rows import TermRows
from lifetest.inference.likelihood import log_integrals
from lifetest.inference.optimize.constrained import maximum_with_held
from lifetest.inference.optimize.objective import is_bounded
from lifetest.inference.status import Maximum, Status, mark, reason, usable
from lifetest.models.model import Model
from lifetest.models.spec.validation import find_problem
from lifetest.models.terms import TERMS, lifetime_of, term_of

NOT_A_DISTRIBUTION = reason(
    "the formula is not a distribution function where the likelihood is highest"
)
BEYOND_SUPPORT = reason("the fitted formula puts some of its mass beyond the stated support")
COARSE_SHARES = reason(
    "an interval is so wide that its failures are only roughly shared among the causes", kept=True
)
_SPILLED, _NODES_ERROR = 1e-4, 1e-3
# A log-parameter with a larger variance is moved so far, and must lose this share of its due.
_LOOSE, _MOVE, _LEAST_LOSS = 25.0, 0.25, 0.05


def checked_status(model: Model, samples: TermRows, found: Maximum) -> Integers:
    status = found.status.copy()
    has_point = usable(status) | (status == Status.NO_MAXIMUM)
    for own, points in model.distributions(found.point):
        status[has_point & _spills(own, points)] = BEYOND_SUPPORT
        for row in np.flatnonzero(has_point) if own.definition_to_check else []:
            values = dict(zip(own.parameters, own.to_natural(points[row]), strict=True))
            if find_problem(own.definition_to_check, values, limits=False):
                status[row] = NOT_A_DISTRIBUTION
    if not samples.is_right_censored:
        status[_is_level(model, samples, found)] = Status.NO_MAXIMUM
    return mark(status, _is_coarse(model, samples, found.point), COARSE_SHARES)


def _is_level(model: Model, samples: TermRows, found: Maximum) -> Booleans:
    """Whether a curved ridge runs on from the point, as where intervals share only an end."""
    is_level = np.zeros(samples.size, dtype=bool)
    for index in np.flatnonzero(is_bounded(model)):
        variances = found.covariance[:, index, index]
        rows = np.flatnonzero((found.status == Status.OK) & (variances > _LOOSE))
        others = np.isin(np.arange(model.dimension), np.setdiff1d(model.free, index))
        for move in (_MOVE, -_MOVE) if rows.size and others.any() else ():
            moved = found.point[rows] + move * found.covariance[rows, index] / variances[rows, None]
            reached = maximum_with_held(model, samples.take(rows), moved, others).value
            least = _LEAST_LOSS * move**2 / (2 * variances[rows])
            is_level[rows] |= found.value[rows] - reached < least
    return is_level


def _spills(model: Model, points: Floats) -> Booleans:
    """Whether F goes on past an end of the support that was stated as a number."""
    found = np.zeros(len(points), dtype=bool)
    for end, side in zip(model.support, (-1, 1), strict=True):
        if end and np.isfinite(end):
            at, beyond = (model.log_sf(points, end + side * by * abs(end)) for by in (0, 1e-3))
            outside = np.exp(at) if side > 0 else -np.expm1(at)
            found |= (outside > _SPILLED) & (side * (at - beyond) > 0)
    return found


def _is_coarse(model: Model, samples: TermRows, points: Floats) -> Booleans:
    """Whether the nodes that share out an interval among causes miss some of its probability."""
    found = np.zeros(len(points), dtype=bool)
    for key, rows in samples.terms.items():
        if TERMS[term_of(key)].integral < 0:
            unit = model.lifetimes[lifetime_of(key)]
            own = unit.coordinates_at(points[:, None], list(rows.columns[2:]))[0]
            first, last = (unit.model.cumulative_hazard(own, time) for time in rows.columns[:2])
            exact = np.log(-np.expm1(first - last)) - first
            errors = log_integrals(model.terms[key], rows, points, 0)[0] - exact
            found |= ((np.abs(errors) > _NODES_ERROR) & (rows.counts > 0)).any(axis=1)
    return found
