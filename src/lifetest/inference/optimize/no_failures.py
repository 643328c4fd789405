"""Samples in which a group or a cause has no failure, so that its own parameters run off."""

from itertools import compress

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.censoring.term_rows import TermRows
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.optimize.constrained import maximum_with_held
from lifetest.inference.status import Maximum, Status, details_of, reason, usable, with_details
from lifetest.models.model import Model
from lifetest.models.probe_points import probe_points

# A lifetime whose log-likelihood has come this near 0 no longer pulls on what it shares.
_LET_GO = 1e-6


def with_partial_estimates(model: Model, samples: TermRows, found: Maximum) -> Maximum:
    """Name those lifetimes where there is no maximum, and estimate what the others determine.

    `found.point` is where the search stopped. In the result it is NaN for what is undetermined.
    """
    stopped, lacks = found.point.copy(), ~usable(found.status)
    for array in (found.point, found.value, found.covariance):
        array[lacks] = np.nan
    if not (model.lifetimes and lacks.any()):
        return found
    seen = _fitted_lifetimes(model)
    has_causes = bool(model.lifetimes[seen[0]].cause)
    failures = np.column_stack(
        [samples.of_lifetimes([i]).as_right_censored.failures.units for i in seen]
    )
    if len(seen) > 1:
        rows = np.flatnonzero(lacks & failures.all(axis=1) & np.isfinite(stopped).all(axis=1))
        _name_the_unbounded(model, samples, stopped, rows, found.status)
    lacks &= ~failures.all(axis=1) & (found.status != Status.NO_FAILURES)
    for has_failed in np.unique(failures[lacks] > 0, axis=0):
        rows = np.flatnonzero(lacks & ((failures > 0) == has_failed).all(axis=1))
        idle, others = (list(compress(seen, each)) for each in (~has_failed, has_failed))
        names = [model.lifetimes[index].name for index in idle]
        where = f"{'from the cause' if has_causes else 'in the group'} {' or '.join(names)}"
        found.status[rows] = with_details(
            reason(f"no failure was observed {where}"), unfailed=names
        )
        if others and not (is_shared := _reached(model, others)).all():
            left = log_likelihood(model, samples.take(rows).of_lifetimes(idle), stopped[rows])[0]
            rows = rows[left > -_LET_GO]
            rest = _with_the_rest_held(model, samples.take(rows), stopped[rows], is_shared)
            found.point[rows], found.covariance[rows] = rest
    return found


def lacks_failures(code: int) -> bool:
    """Whether a status code says that some group or cause has no failure."""
    return "unfailed" in details_of(code)


def _name_the_unbounded(
    model: Model, samples: TermRows, stopped: Floats, rows: Integers, status: Integers
) -> None:
    """Where every lifetime has a failure, name one whose own parameters still have no maximum."""
    seen = _fitted_lifetimes(model)
    for index in seen if rows.size else []:
        is_own = ~_reached(model, [other for other in seen if other != index])
        if is_own.any():
            found = maximum_with_held(model, samples.take(rows), stopped[rows], is_own)
            named = f"the parameters of {model.lifetimes[index].name} have no finite maximum"
            status[rows[found.status != Status.OK]] = reason(named)


def has_vanished_hazard(model: Model, samples: TermRows, points: Floats) -> Booleans:
    """Whether a lifetime with no failure has become certain to outlast all its units there."""
    found = np.zeros(samples.size, dtype=bool)
    if samples.size:
        for own in (samples.of_lifetimes([index]) for index in _fitted_lifetimes(model)):
            is_idle = (own.as_right_censored.failures.units == 0) & (
                own.as_right_censored.withdrawals.units > 0
            )
            found |= is_idle & (log_likelihood(model, own, points)[0] > -_LET_GO)
    return found


def _fitted_lifetimes(model: Model) -> list[int]:
    """Those that have data, less the whole units that causes make up."""
    has_causes = any(each.cause for each in model.lifetimes)
    return [
        i for i, x in enumerate(model.lifetimes) if x.is_observed and bool(x.cause) == has_causes
    ]


def _with_the_rest_held(
    model: Model, samples: TermRows, stopped: Floats, is_shared: Booleans
) -> tuple[Floats, Floats]:
    """The shared coordinates' maximum and covariance, where the others have ceased to matter."""
    maximum = maximum_with_held(model, samples, stopped, is_shared)
    curvatures = np.diagonal(log_likelihood(model, samples, stopped, 2)[2], axis1=1, axis2=2)
    is_known = is_shared & (np.abs(curvatures[:, ~is_shared]) < _LET_GO).all(axis=1, keepdims=True)
    return np.where(is_known, maximum.point, np.nan), maximum.covariance


def _reached(model: Model, lifetimes: list[int]) -> Booleans:
    """The coordinates that these lifetimes depend on."""
    u = np.abs(probe_points(model.dimension)[0])
    slopes = [
        model.lifetimes[i].coordinates_at(u, at, 1)[1] for i in lifetimes for at in model.conditions
    ]
    return np.asarray(np.concatenate(slopes).any(axis=0))
