"""The global maximum of a likelihood, by Newton's method from starts on the data's own scale.

The edges of the support and the corners are searched too. Where there is no maximum, the status
says what the likelihood does instead.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, starmap

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.inference.optimize import boundary
from lifetest.inference.optimize.grid_search import GRID_SIZES, best_on_grid
from lifetest.inference.optimize.newton import LocalOptima
from lifetest.inference.optimize.objective import Objective, with_all_free
from lifetest.inference.optimize.sample_quantiles import SampleQuantiles
from lifetest.inference.optimize.spread_starts import spread_starts
from lifetest.inference.optimize.starts import start_library
from lifetest.inference.status import STATUS_TYPE, Maximum, Status, reason, usable
from lifetest.models.integrals.properties import total_mass
from lifetest.models.jets import Jet
from lifetest.models.model import Model

HIGHER_AT_LIMIT = reason(
    "the likelihood is higher towards a limit of the parameters than at this maximum", kept=True
)
RISES_TO_ZERO = reason(
    "the likelihood rises as a parameter falls to 0, and parameters are positive by default"
)
RISES_TO_BOUND = reason("the likelihood rises as a parameter nears one of its bounds")
RISES_TO_EDGE = reason(
    "the likelihood has no regular maximum, and rises as the support's end nears a failure"
)

# By the number of free parameters: so many starts are tried, and twice as many more in doubt.
_START_COUNTS = {1: 2, 2: 3, 3: 10, 4: 16}
_MOST_STARTS = 24
# Newton's method runs on a sample thinned to so many rows before it runs on the whole.
_THINNED_ROWS = 400
# A density whose integral exceeds 1 by more has been lifted by rounding.
_EXCESS = 1e-5
# A parameter whose log or logit is beyond this has run to its bound.
_AT_BOUND = 12.0
# In standard errors: a run that ends nearer to the maximum has not found another place.
_BESIDE = 0.1
# An end is on a failure within these shares of the failure's distance from the median, and of its
# time.
_ON_FAILURE, _ROUNDING = 1e-6, 1e-11
# A shape with a larger variance, in its working coordinate, casts doubt on the search.
_LOOSE_VARIANCE = 0.3
# So many coordinates of candidate starts are held at a time, which bounds the memory.
_STARTS_AT_ONCE = 400_000
# Log-likelihoods closer than these are the same maximum, and no cause for doubt.
_TIE, _HIGHER = 1e-7, 1e-4


def global_maximum(objective: Objective) -> Maximum:
    """The highest maximum of each sample's objective, in the free coordinates.

    Each sample needs a failure. A status that is usable but not OK tells the kind of maximum. Where
    there is no maximum, `point` is where the highest run stopped.
    """
    maxima = [
        part.without_basis(_choose_maximum(part, _search(part))) for part in _parts(objective)
    ]
    return Maximum(*map(np.concatenate, zip(*maxima, strict=True)))


def has_second_maximum(objective: Objective, starts: Floats) -> Booleans:
    """For each sample, whether the search and a run from its start find maxima of two heights."""
    runs, first = (
        [objective.newton(np.arange(len(starts)), objective.from_full_coordinates(starts))],
        0,
    )
    for part in _parts(objective):
        optima = _search(part)
        runs.append(optima._replace(rows=first + optima.rows))
        first += part.samples.size
    return _has_second(LocalOptima.joined(runs))


def _parts(objective: Objective) -> Iterator[Objective]:
    """Split the objective by samples, to bound the memory, and give each part the basis to use."""
    library = start_library(objective.model)
    size = 1 + _STARTS_AT_ONCE // library.shapes.size
    for first in range(0, objective.samples.size, size):
        samples = objective.samples.take(slice(first, first + size))
        yield replace(objective, samples=samples, basis=library.basis)


def posterior_mode(
    model: Model, samples: LikelihoodData, log_prior: Callable[[int, Floats], Jet]
) -> Maximum:
    """The highest mode, also on an edge or a corner, with a covariance that can shape a chain.

    `log_prior(order, u)` is the prior's jet. Each sample needs a failure.
    """
    optima = global_maximum(Objective(with_all_free(model), TermRows.of(samples), log_prior))
    for array in (optima.point, optima.value, optima.covariance):
        array[~usable(optima.status)] = np.nan
    status = np.where(usable(optima.status), Status.OK, Status.NO_POSTERIOR_MODE)
    return optima._replace(status=status.astype(STATUS_TYPE))


def _search(objective: Objective) -> LocalOptima:
    """Run the whole search, and give every run. A doubtful sample gets further starts."""
    everything = np.arange(objective.samples.size)
    thinned = objective.thinned(_THINNED_ROWS)
    count = _START_COUNTS.get(start_library(objective.model).freedom, _MOST_STARTS)
    starts = spread_starts(objective, count)

    def attempt(rows: Integers, points: Floats, known: LocalOptima | None = None) -> LocalOptima:
        reached = thinned.newton(rows, points, known)
        return LocalOptima.joined(
            [_on_whole_sample(objective, reached), *boundary.edge_maxima(objective, rows, points)]
        )

    def attempt_next(rows: Integers, number: int, known: LocalOptima | None = None) -> LocalOptima:
        points = np.concatenate([each[rows] for each in islice(starts, number)])
        tasks = np.tile(rows, number)
        return attempt(tasks, points, known and known.take(tasks))

    optima = attempt_next(everything, 1)
    optima = LocalOptima.joined([optima, attempt_next(everything, count - 1, optima)])
    if objective.model.corners:
        top = optima.point[_best(optima, np.isfinite(optima.value))]
        optima = LocalOptima.joined([*boundary.corner_maxima(objective, everything, top), optima])
    to_beat = optima.value[_best(optima, np.isfinite(optima.value))]
    optima = LocalOptima.joined([optima, *starmap(attempt, objective.further_starts(to_beat))])
    is_doubtful = _is_doubtful(objective, optima)
    if (pending := np.flatnonzero(is_doubtful)).size:
        known = optima.take(_best(optima, _is_maximum(optima)))
        optima = LocalOptima.joined([optima, attempt_next(pending, 2 * count, known)])
    pending = np.setdiff1d(everything, optima.rows[_is_maximum(optima)])
    # A fixed grid would make the result depend on the unit, in a family where it must not.
    if pending.size and not start_library(objective.model).follows_unit:
        points = best_on_grid(thinned, pending, len(objective.model.free), GRID_SIZES[-1])
        optima = LocalOptima.joined([optima, attempt(pending, points)])
    _discard_rounding(objective, optima, is_doubtful)
    return optima


def _is_doubtful(objective: Objective, optima: LocalOptima) -> Booleans:
    """For each sample, whether it has no maximum, or several, or one that leaves a shape open."""
    is_maximum = _is_maximum(optima)
    chosen = _best(optima, is_maximum)
    variances = np.diagonal(optima.covariance[chosen], axis1=1, axis2=2)
    is_shape = start_library(objective.model).is_shape[objective.model.free]
    doubtful = ~is_maximum[chosen] | (variances[:, is_shape] > _LOOSE_VARIANCE).any(axis=1)
    return doubtful | _has_second(optima)


def _has_second(optima: LocalOptima) -> Booleans:
    """For each sample, whether it has a maximum clearly below its highest."""
    is_maximum = _is_maximum(optima)
    top = optima.value[_best(optima, is_maximum)]
    is_lower = is_maximum & (optima.value < top[optima.rows] - _HIGHER)
    return np.isin(np.arange(len(top)), optima.rows[is_lower])


def _on_whole_sample(objective: Objective, optima: LocalOptima) -> LocalOptima:
    """Carry the runs that ended on a thinned sample over to the whole of it."""
    terms = objective.samples.terms.values()
    is_thinned = np.any([each.counts[:, _THINNED_ROWS:].any(axis=1) for each in terms], axis=0)
    redone = is_thinned[optima.rows] & np.isfinite(optima.value)
    if (tasks := np.flatnonzero(redone & (optima.status != Status.OK))).size:
        optima.value[tasks] = objective(optima.rows[tasks], optima.point[tasks], 0)[0]
    # The best of each sample is run again even if it is no maximum, since it may become one.
    redone &= (optima.status == Status.OK) | np.isin(np.arange(len(redone)), _best(optima, redone))
    if (tasks := np.flatnonzero(redone)).size:
        again = objective.newton(optima.rows[tasks], optima.point[tasks])
        again.vanishes[...] |= optima.vanishes[tasks]
        optima.put(tasks, again)
    return optima


def _discard_rounding(objective: Objective, optima: LocalOptima, is_doubtful: Booleans) -> None:
    """Set to -inf the value of each sample's best runs, for as long as rounding made them best.

    Far out, rounding can lift a likelihood. Then f adds up to over 1, or F has no inverse.
    """
    allowed = np.isfinite(optima.value) & ~_is_at_edge(objective, optima)
    tasks = _best(optima, allowed)
    tasks = tasks[allowed[tasks] & (is_doubtful | ~_is_maximum(optima)[tasks])]
    while tasks.size:
        is_lifted = np.zeros(len(tasks), dtype=bool)
        for model, u in objective.model.distributions(
            objective.to_full_coordinates(optima.point[tasks])
        ):
            is_lifted |= total_mass(model, u) > 1 + _EXCESS
            # One of several lifetimes may truly have run off, while the others stay.
            if not objective.model.lifetimes:
                is_noise = np.isnan(model.inverse_hazard(u[:, None], [0.1, 0.7, 2])).any(axis=1)
                is_lifted |= is_noise & ~_is_maximum(optima)[tasks]
        tasks = tasks[is_lifted]
        optima.value[tasks], allowed[tasks] = -np.inf, False
        tasks = _best(optima, allowed)[optima.rows[tasks]]
        tasks = tasks[allowed[tasks]]


def _is_maximum(optima: LocalOptima) -> Booleans:
    """Whether each run ended at a maximum, be it regular or on an edge or a corner."""
    return usable(optima.status) & np.isfinite(optima.value)


def _best(optima: LocalOptima, allowed: Booleans) -> Integers:
    """For each sample, the index of the first run that ties with the highest of those allowed."""
    values = np.where(allowed & np.isfinite(optima.value), optima.value, -np.inf)
    top = np.full(optima.rows.max(initial=0) + 1, -np.inf)
    np.maximum.at(top, optima.rows, values)
    tied = np.flatnonzero(values >= top[optima.rows] - _TIE)
    return tied[np.unique(optima.rows[tied], return_index=True)[1]]


def _choose_maximum(objective: Objective, optima: LocalOptima) -> Maximum:
    """Choose each sample's maximum among its runs, or say why it has none."""
    is_maximum, at_edge = _is_maximum(optima), _is_at_edge(objective, optima)
    # With a threshold the likelihood is unbounded beside the first failure, which says nothing.
    is_limit = ~is_maximum & ~at_edge & np.isfinite(optima.value)
    chosen, rival = _best(optima, is_maximum), _best(optima, is_limit)
    best, limit = optima.take(chosen), optima.take(rival)
    has_maximum, has_limit = is_maximum[chosen], is_limit[rival]
    model, sds = objective.model, np.sqrt(np.diagonal(best.covariance, axis1=1, axis2=2))
    # Right beside a corner, rounding can lift a run above the maximum.
    is_elsewhere = ~(np.abs(limit.point - best.point) < _BESIDE * sds).all(axis=1)
    is_positive = np.array([tuple(model.bounds[index]) == (0, np.inf) for index in model.free])
    low, high = np.isfinite(model.bounds)[model.free].T
    is_at_bound = (low & (limit.point < -_AT_BOUND)) | (high & (limit.point > _AT_BOUND))
    # Far out along an asymptote any likelihood looks like a ridge.
    is_ridge = np.isin(best.rows, optima.rows[optima.status == Status.RIDGE])
    status = np.select(
        [
            has_maximum & has_limit & is_elsewhere & (limit.value > best.value + _HIGHER),
            has_maximum,
            is_ridge & start_library(model).has_ridge,
            has_limit & (limit.vanishes & is_positive).any(axis=1),
            at_edge[_best(optima, ~is_maximum)],
            has_limit & (is_at_bound & ~is_positive).any(axis=1),
        ],
        [
            HIGHER_AT_LIMIT,
            best.status,
            int(Status.RIDGE),
            RISES_TO_ZERO,
            RISES_TO_EDGE,
            RISES_TO_BOUND,
        ],
        Status.NO_MAXIMUM,
    ).astype(STATUS_TYPE)
    point = np.where(has_maximum[:, None], best.point, limit.point)
    return Maximum(point, best.value, best.covariance, status)


def _is_at_edge(objective: Objective, optima: LocalOptima) -> Booleans:
    """Whether each run has pressed a moving end of the support against a failure."""
    at_edge = np.zeros(len(optima.rows), dtype=bool)
    for end in objective.model.ends:
        middle = SampleQuantiles.of(objective.samples.as_right_censored).times[optima.rows, 1]
        at = end.at.jet(0, objective.to_full_coordinates(optima.point))[0]
        for time in objective.failure_range(optima.rows, end):
            reach = _ON_FAILURE * np.abs(middle - time) + _ROUNDING * np.abs(time)
            at_edge |= np.isfinite(time) & (np.abs(at - time) <= reach)
    return at_edge
