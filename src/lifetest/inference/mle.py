"""Maximum likelihood for a block of samples, with the delta method and the optimality criteria."""

from collections.abc import Callable

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers, apply, ordered_sum, quadratic_form, rescaled
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.inference.optimize.boundary import ON_CORNER, ON_EDGE
from lifetest.inference.optimize.label_switching import relabelled
from lifetest.inference.optimize.multistart import global_maximum
from lifetest.inference.optimize.no_failures import has_vanished_hazard, with_partial_estimates
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.optimize.validity import checked_status
from lifetest.inference.status import STATUS_TYPE, Estimate, Maximum, Status, mark, reason, usable
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities

INFINITE = reason("the quantity is infinite")
NOT_INTEGRATED = reason(
    "the quantity does not exist, or its integral or inversion failed its check"
)
NO_WALD = reason("Wald's interval does not hold at the edge of the support, or at a corner")
FLAT = reason(
    "the quantity is flat at the estimate, or too extreme for floating point, so it has no "
    "standard error. Profile limits need none"
)

# An edge's error is not normal. It may make up this share of a variance that is still reported.
EDGE_SHARE = 0.1


def fit(
    model: Model,
    samples: LikelihoodData,
    start: Floats | None = None,
    objective_of: Callable[[Model, TermRows], Objective] = Objective,
) -> Maximum:
    """The MLE and the inverse observed information of each sample, in working coordinates.

    On a declared ridge the coordinates that are not free stay at zero, with no variance. The global
    search is skipped for a sample in which Newton's method from `start[replicate, coordinate]`
    reaches a regular maximum, or makes the hazard of a group or cause with no failure vanish.
    `objective_of(model, data)` may give another objective in the likelihood's place.
    """
    samples = TermRows.of(samples)
    size, dimension, free = samples.size, model.dimension, np.array(model.free)
    result = Maximum(
        np.zeros((size, dimension)),
        np.zeros(size),
        np.zeros((size, dimension, dimension)),
        np.full(size, Status.NO_FAILURES, dtype=STATUS_TYPE),
    )

    def record(rows: Integers, maximum: Maximum) -> None:
        result.point[np.ix_(rows, free)], result.value[rows] = maximum.point, maximum.value
        result.covariance[np.ix_(rows, free, free)] = maximum.covariance
        result.status[rows] = maximum.status

    rows = np.flatnonzero(samples.as_right_censored.failures.units > 0)
    if start is not None:
        given = start[np.ix_(rows, free)]
        reached = objective_of(model, samples).newton(rows, given)
        record(rows, reached.as_maximum())
        rows = rows[reached.status != Status.OK]
        rows = rows[~has_vanished_hazard(model, samples.take(rows), result.point[rows])]
    if rows.size:
        record(rows, global_maximum(objective_of(model, samples.take(rows))))
    result.status[:] = checked_status(model, samples, result)
    return relabelled(model, with_partial_estimates(model, samples, result))


def is_irregular(mle: Maximum) -> Booleans:
    """Whether each maximum lies on an edge of the support or on a corner of the likelihood.

    The score is not zero there, so no expansion about it holds.
    """
    return np.isin(mle.status, [*ON_EDGE.values(), ON_CORNER])


def plug_in(quantities: Quantities, mle: Maximum) -> tuple[Estimate, Floats]:
    """Each quantity at the MLE, and its standard error by the delta method.

    At an irregular maximum the estimates are sound, and an error that is not normal is NaN.
    """
    values, gradients = quantities.jet(1, mle.point)
    gradients, sizes = rescaled(gradients)
    variances = quadratic_form(mle.covariance[:, None], gradients)
    irregular = is_irregular(mle)
    if irregular.any():
        is_normal = _edge_variance(quantities.model, mle, gradients) <= EDGE_SHARE * variances
        variances[~is_normal | (mle.status == ON_CORNER)[:, None]] = np.nan
    status = np.where(irregular, Status.OK, mle.status.astype(STATUS_TYPE))[:, None]
    # A group with no failure leaves some quantities determined.
    is_partial = ~usable(mle.status) & np.isfinite(mle.point).any(axis=1)
    status = np.where(is_partial[:, None] & np.isfinite(values + variances), Status.OK, status)
    status = mark(status, ~quantities.identified, Status.NOT_IDENTIFIABLE)
    for index, definition in enumerate(quantities.definitions):
        if criterion := definition["criterion"]:
            is_variance = criterion == "O4"
            values[:, index] = (
                variances[:, index] * sizes[:, index] ** 2
                if is_variance
                else information_criterion(criterion, quantities.model, mle)
            )
            variances[:, index] = np.nan
            status[is_partial, index] = mle.status[is_partial]
            singular = not (is_variance or quantities.model.identifiable)
            status[:, index] = mark(status[:, index], singular, Status.SINGULAR_INFORMATION)
            status[:, index] = mark(status[:, index], irregular, NO_WALD)
        elif definition["label"] not in quantities.constants:
            # It can be flat, as beyond the estimated support, which does not make it certain.
            variances[variances[:, index] == 0, index] = np.nan
    for lifetime in (each for each in quantities.model.lifetimes if not each.is_observed):
        coordinates = lifetime.coordinates_at(mle.point, quantities.model.conditions[0])[0]
        is_outside = np.isnan(coordinates).any(axis=1, keepdims=True)
        cause = f"the link takes a parameter of {lifetime.name} out of its bounds"
        status = mark(status, is_outside & np.isnan(values), reason(cause))
    estimate = with_reasons(quantities, values, status)
    return estimate, np.where(np.isnan(estimate.values[..., 0]), np.nan, sizes * np.sqrt(variances))


def compiled_plug_in(model: Model, quantities: Quantities, mle: Maximum) -> Floats | None:
    """The values and standard errors of `plug_in` at regular maxima, as [2, replicate, quantity].

    They come from the `model`'s compiled code, and are None if that cannot give them.
    """
    if not model.compiled or any(quantities.integrals):
        return None
    identity = quantities.source, *quantities.labels
    return model.compiled.delta_method(quantities.functions, identity, mle.point, mle.covariance)


def with_errors(model: Model, point: Estimate, se: Floats) -> tuple[Estimate, Floats]:
    """The estimates and standard errors for a Wald interval.

    An estimate without an error gets the status `NO_WALD` if an edge or a corner can be the cause.
    """
    status = mark(point.status, np.isnan(se), NO_WALD if model.ends or model.corners else FLAT)
    return point._replace(status=status), se


def with_reasons(quantities: Quantities, values: Floats, status: Integers) -> Estimate:
    """Make an `Estimate` of `values[replicate, quantity]`, with a reason for each not finite."""
    status = mark(status, np.isinf(values), INFINITE)
    status = mark(status, np.isnan(values) & list(map(bool, quantities.integrals)), NOT_INTEGRATED)
    return Estimate.checked(values[..., None], status)


def _edge_variance(model: Model, mle: Maximum, gradients: Floats) -> Floats:
    """The part of each variance[replicate, quantity] that comes from ends lying on a failure."""
    total = np.zeros(gradients.shape[:2])
    on_lower, on_upper = (
        np.isin(mle.status, [code for sides, code in ON_EDGE.items() if sides[which]])
        for which in (0, 1)
    )
    for end in (end for end in model.ends if end.abrupt):
        is_held = np.where(end.side(mle.point) > 0, on_lower, on_upper)
        slope = end.at.jet(1, mle.point)[1]
        shared = apply(gradients, apply(mle.covariance, slope))
        total[is_held] += (shared**2 / quadratic_form(mle.covariance, slope)[:, None])[is_held]
    return total


def information_criterion(name: str, model: Model, mle: Maximum) -> Floats:
    """An optimality criterion of each sample's observed information I, in the natural parameters.

    O1 is the trace of I, O2 the trace of its inverse, and O3 the determinant of its inverse.
    """
    invertible = usable(mle.status)[:, None, None] & model.identifiable
    covariance = np.where(invertible, mle.covariance, np.eye(model.dimension))
    # The score is zero at the MLE, so the information changes coordinates by the Jacobian alone.
    stretch = model.jacobian(mle.point) ** 2
    if name == "O1":
        return ordered_sum(np.diagonal(np.linalg.inv(covariance), axis1=1, axis2=2) / stretch)
    if name == "O2":
        return ordered_sum(np.diagonal(covariance, axis1=1, axis2=2) * stretch)
    return np.linalg.det(covariance) * stretch.prod(axis=1)
