"""Fits in which a group or a cause has no failure, so that its own parameters have no MLE."""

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
_NEGLIGIBLE = 1e-6


def with_partial_estimates(model: Model, samples: TermRows, maximum: Maximum) -> Maximum:
    """Blank the fits with no maximum, but keep what their lifetimes with failures determine.

    The status names the groups or causes at fault. `maximum.point` is where the search stopped. In
    the result it is NaN for what is undetermined.
    """
    stopped, lacks = maximum.point.copy(), ~usable(maximum.status)
    for array in (maximum.point, maximum.value, maximum.covariance):
        array[lacks] = np.nan
    if not (model.lifetimes and lacks.any()):
        return maximum
    fitted = _fitted_lifetimes(model)
    has_causes = bool(model.lifetimes[fitted[0]].cause)
    failures = np.column_stack(
        [samples.of_lifetimes([i]).as_right_censored.failures.units for i in fitted]
    )
    if len(fitted) > 1:
        rows = np.flatnonzero(lacks & failures.all(axis=1) & np.isfinite(stopped).all(axis=1))
        _name_the_unbounded(model, samples, stopped, rows, maximum.status)
    lacks &= ~failures.all(axis=1) & (maximum.status != Status.NO_FAILURES)
    for has_failed in np.unique(failures[lacks] > 0, axis=0):
        rows = np.flatnonzero(lacks & ((failures > 0) == has_failed).all(axis=1))
        unfailed, others = (list(compress(fitted, each)) for each in (~has_failed, has_failed))
        names = [model.lifetimes[index].name for index in unfailed]
        where = f"{'from the cause' if has_causes else 'in the group'} {' or '.join(names)}"
        maximum.status[rows] = with_details(
            reason(f"no failure was observed {where}"), unfailed=names
        )
        if others and not (is_shared := _coordinates_of(model, others)).all():
            left = log_likelihood(model, samples.take(rows).of_lifetimes(unfailed), stopped[rows])[
                0
            ]
            rows = rows[left > -_NEGLIGIBLE]
            rest = _with_the_rest_held(model, samples.take(rows), stopped[rows], is_shared)
            maximum.point[rows], maximum.covariance[rows] = rest
    return maximum


def lacks_failures(code: int) -> bool:
    """Whether a status code says that some group or cause has no failure."""
    return "unfailed" in details_of(code)


def _name_the_unbounded(
    model: Model, samples: TermRows, stopped: Floats, rows: Integers, status: Integers
) -> None:
    """Where every lifetime has a failure, name one whose own parameters still have no maximum."""
    fitted = _fitted_lifetimes(model)
    for index in fitted if rows.size else []:
        is_unshared = ~_coordinates_of(model, [other for other in fitted if other != index])
        if is_unshared.any():
            maximum = maximum_with_held(model, samples.take(rows), stopped[rows], is_unshared)
            named = f"the parameters of {model.lifetimes[index].name} have no finite maximum"
            status[rows[maximum.status != Status.OK]] = reason(named)


def has_vanished_hazard(model: Model, samples: TermRows, points: Floats) -> Booleans:
    """For each sample, whether at its point a lifetime with no failure outlasts all its units."""
    has_vanished = np.zeros(samples.size, dtype=bool)
    if samples.size:
        for lifetime_rows in (samples.of_lifetimes([index]) for index in _fitted_lifetimes(model)):
            failures, withdrawals = lifetime_rows.as_right_censored
            is_unfailed = (failures.units == 0) & (withdrawals.units > 0)
            has_vanished |= is_unfailed & (
                log_likelihood(model, lifetime_rows, points)[0] > -_NEGLIGIBLE
            )
    return has_vanished


def _fitted_lifetimes(model: Model) -> list[int]:
    """The indices of the lifetimes that have data, less the whole units that causes make up."""
    has_causes = any(each.cause for each in model.lifetimes)
    return [
        i for i, x in enumerate(model.lifetimes) if x.is_observed and bool(x.cause) == has_causes
    ]


def _with_the_rest_held(
    model: Model, samples: TermRows, stopped: Floats, is_shared: Booleans
) -> tuple[Floats, Floats]:
    """The point and covariance of the maximum over the shared coordinates.

    The point is NaN in the others, and altogether if they have not ceased to matter.
    """
    maximum = maximum_with_held(model, samples, stopped, is_shared)
    curvatures = np.diagonal(log_likelihood(model, samples, stopped, 2)[2], axis1=1, axis2=2)
    is_known = is_shared & (np.abs(curvatures[:, ~is_shared]) < _NEGLIGIBLE).all(
        axis=1, keepdims=True
    )
    return np.where(is_known, maximum.point, np.nan), maximum.covariance


def _coordinates_of(model: Model, lifetimes: list[int]) -> Booleans:
    """Mask the coordinates that these lifetimes depend on."""
    u = np.abs(probe_points(model.dimension)[0])
    slopes = [
        model.lifetimes[i].coordinates_at(u, at, 1)[1] for i in lifetimes for at in model.conditions
    ]
    return np.asarray(np.concatenate(slopes).any(axis=0))
