"""The highest maximum of a likelihood, from starts spread over the data's own scale."""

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

# By the number of free parameters: so many starts are climbed, and twice as many more in doubt.
_CLIMBS = {1: 2, 2: 3, 3: 10, 4: 16}
_MOST_CLIMBS = 24
# Starts are ranked on so many quantiles of a sample, and climbed on so many before all its events.
_CLIMBING_EVENTS = 400
_EXCESS, _AT_BOUND, _BESIDE = 1e-5, 12.0, 0.1
_LOOSE_VARIANCE = 0.3
_STARTS_AT_ONCE = 400_000
# Log-likelihoods closer than these are the same maximum, and no cause for doubt.
_TIE, _HIGHER = 1e-7, 1e-4


def global_maximum(objective: Objective) -> Maximum:
    """The highest regular maximum of each sample, in the free coordinates.

    Each sample needs a failure. A status that is usable but not OK tells the kind of maximum.
    Where there is no maximum, `point` is where the highest climb stopped.
    """
    found = [part.without_basis(_verdict(part, _summits(part))) for part in _parts(objective)]
    return Maximum(*map(np.concatenate, zip(*found, strict=True)))


def has_second_maximum(objective: Objective, starts: Floats) -> Booleans:
    """For each sample, whether the search and a climb from its start find maxima of two heights."""
    found, first = (
        [objective.newton(np.arange(len(starts)), objective.from_full_coordinates(starts))],
        0,
    )
    for part in _parts(objective):
        summits = _summits(part)
        found.append(summits._replace(rows=first + summits.rows))
        first += part.samples.size
    return _has_second(LocalOptima.joined(found))


def _parts(objective: Objective) -> Iterator[Objective]:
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
    found = global_maximum(Objective(with_all_free(model), TermRows.of(samples), log_prior))
    for array in (found.point, found.value, found.covariance):
        array[~usable(found.status)] = np.nan
    status = np.where(usable(found.status), Status.OK, Status.NO_POSTERIOR_MODE)
    return found._replace(status=status.astype(STATUS_TYPE))


def _summits(objective: Objective) -> LocalOptima:
    everything = np.arange(objective.samples.size)
    rough = objective.thinned(_CLIMBING_EVENTS)
    count = _CLIMBS.get(start_library(objective.model).freedom, _MOST_CLIMBS)
    starts = spread_starts(objective, count)

    def attempt(rows: Integers, points: Floats, known: LocalOptima | None = None) -> LocalOptima:
        found = rough.newton(rows, points, known)
        return LocalOptima.joined(
            [_refined(objective, found), *boundary.edge_maxima(objective, rows, points)]
        )

    def attempt_next(rows: Integers, number: int, known: LocalOptima | None = None) -> LocalOptima:
        points = np.concatenate([each[rows] for each in islice(starts, number)])
        tasks = np.tile(rows, number)
        return attempt(tasks, points, known and known.take(tasks))

    found = attempt_next(everything, 1)
    found = LocalOptima.joined([found, attempt_next(everything, count - 1, found)])
    if objective.model.corners:
        top = found.point[_best(found, np.isfinite(found.value))]
        found = LocalOptima.joined([*boundary.corner_maxima(objective, everything, top), found])
    to_beat = found.value[_best(found, np.isfinite(found.value))]
    found = LocalOptima.joined([found, *starmap(attempt, objective.further_starts(to_beat))])
    is_doubtful = _is_doubtful(objective, found)
    if (pending := np.flatnonzero(is_doubtful)).size:
        known = found.take(_best(found, _is_maximum(found)))
        found = LocalOptima.joined([found, attempt_next(pending, 2 * count, known)])
    pending = np.setdiff1d(everything, found.rows[_is_maximum(found)])
    # A fixed grid would make the result depend on the unit, in a family where it must not.
    if pending.size and not start_library(objective.model).follows_unit:
        points = best_on_grid(rough, pending, len(objective.model.free), GRID_SIZES[-1])
        found = LocalOptima.joined([found, attempt(pending, points)])
    _discard_rounding(objective, found, is_doubtful)
    return found


def _is_doubtful(objective: Objective, found: LocalOptima) -> Booleans:
    """For each sample, whether it has no maximum, or several, or one that leaves a shape open."""
    is_maximum = _is_maximum(found)
    chosen = _best(found, is_maximum)
    variances = np.diagonal(found.covariance[chosen], axis1=1, axis2=2)
    is_shape = start_library(objective.model).is_shape[objective.model.free]
    doubtful = ~is_maximum[chosen] | (variances[:, is_shape] > _LOOSE_VARIANCE).any(axis=1)
    return doubtful | _has_second(found)


def _has_second(found: LocalOptima) -> Booleans:
    is_maximum = _is_maximum(found)
    top = found.value[_best(found, is_maximum)]
    is_lower = is_maximum & (found.value < top[found.rows] - _HIGHER)
    return np.isin(np.arange(len(top)), found.rows[is_lower])


def _refined(objective: Objective, found: LocalOptima) -> LocalOptima:
    """Carry what was found on a thinned sample over to the whole of it."""
    terms = objective.samples.terms.values()
    is_thinned = np.any([each.counts[:, _CLIMBING_EVENTS:].any(axis=1) for each in terms], axis=0)
    redone = is_thinned[found.rows] & np.isfinite(found.value)
    if (tasks := np.flatnonzero(redone & (found.status != Status.OK))).size:
        found.value[tasks] = objective(found.rows[tasks], found.point[tasks], 0)[0]
    # The best of each sample is climbed again even if it is no maximum, since it may become one.
    redone &= (found.status == Status.OK) | np.isin(np.arange(len(redone)), _best(found, redone))
    if (tasks := np.flatnonzero(redone)).size:
        again = objective.newton(found.rows[tasks], found.point[tasks])
        again.vanishes[...] |= found.vanishes[tasks]
        found.put(tasks, again)
    return found


def _discard_rounding(objective: Objective, found: LocalOptima, is_doubtful: Booleans) -> None:
    """Far out, rounding can lift a likelihood. Then f adds up to over 1, or F has no inverse."""
    allowed = np.isfinite(found.value) & ~_is_at_edge(objective, found)
    tasks = _best(found, allowed)
    tasks = tasks[allowed[tasks] & (is_doubtful | ~_is_maximum(found)[tasks])]
    while tasks.size:
        is_lifted = np.zeros(len(tasks), dtype=bool)
        for model, u in objective.model.distributions(
            objective.to_full_coordinates(found.point[tasks])
        ):
            is_lifted |= total_mass(model, u) > 1 + _EXCESS
            # One of several lifetimes may truly have run off, while the others stay.
            if not objective.model.lifetimes:
                is_noise = np.isnan(model.inverse_hazard(u[:, None], [0.1, 0.7, 2])).any(axis=1)
                is_lifted |= is_noise & ~_is_maximum(found)[tasks]
        tasks = tasks[is_lifted]
        found.value[tasks], allowed[tasks] = -np.inf, False
        tasks = _best(found, allowed)[found.rows[tasks]]
        tasks = tasks[allowed[tasks]]


def _is_maximum(found: LocalOptima) -> Booleans:
    return usable(found.status) & np.isfinite(found.value)


def _best(found: LocalOptima, allowed: Booleans) -> Integers:
    """For each sample that was climbed, the first climb that ties with the highest allowed."""
    values = np.where(allowed & np.isfinite(found.value), found.value, -np.inf)
    top = np.full(found.rows.max(initial=0) + 1, -np.inf)
    np.maximum.at(top, found.rows, values)
    tied = np.flatnonzero(values >= top[found.rows] - _TIE)
    return tied[np.unique(found.rows[tied], return_index=True)[1]]


def _verdict(objective: Objective, found: LocalOptima) -> Maximum:
    is_maximum, at_edge = _is_maximum(found), _is_at_edge(objective, found)
    # With a threshold the likelihood is unbounded beside the first failure, which says nothing.
    is_limit = ~is_maximum & ~at_edge & np.isfinite(found.value)
    chosen, rival = _best(found, is_maximum), _best(found, is_limit)
    best, limit = found.take(chosen), found.take(rival)
    has_maximum, has_limit = is_maximum[chosen], is_limit[rival]
    model, sds = objective.model, np.sqrt(np.diagonal(best.covariance, axis1=1, axis2=2))
    # Right beside a corner, rounding can lift a climb above the maximum.
    is_elsewhere = ~(np.abs(limit.point - best.point) < _BESIDE * sds).all(axis=1)
    is_positive = np.array([tuple(model.bounds[index]) == (0, np.inf) for index in model.free])
    low, high = np.isfinite(model.bounds)[model.free].T
    is_at_bound = (low & (limit.point < -_AT_BOUND)) | (high & (limit.point > _AT_BOUND))
    # Far out along an asymptote any likelihood looks like a ridge.
    is_ridge = np.isin(best.rows, found.rows[found.status == Status.RIDGE])
    status = np.select(
        [
            has_maximum & has_limit & is_elsewhere & (limit.value > best.value + _HIGHER),
            has_maximum,
            is_ridge & start_library(model).has_ridge,
            has_limit & (limit.vanishes & is_positive).any(axis=1),
            at_edge[_best(found, ~is_maximum)],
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


def _is_at_edge(objective: Objective, found: LocalOptima) -> Booleans:
    """Whether a climb has pressed a moving end of the support against a failure."""
    at_edge = np.zeros(len(found.rows), dtype=bool)
    for end in objective.model.ends:
        middle = SampleQuantiles.of(objective.samples.as_right_censored).times[found.rows, 1]
        at = end.at.jet(0, objective.to_full_coordinates(found.point))[0]
        for time in objective.failure_range(found.rows, end):
            reach = 1e-6 * np.abs(middle - time) + 1e-11 * np.abs(time)
            at_edge |= np.isfinite(time) & (np.abs(at - time) <= reach)
    return at_edge
