"""Run one Metropolis-Hastings chain for each sample of a block."""

from collections.abc import Callable, Iterator, Sequence
from types import ModuleType
from typing import Any, Literal, NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.sample import Events, Samples
from lifetest.inference.newton import Maximum
from lifetest.inference.posterior import Posterior
from lifetest.inference.status import Status

_LANES = 32
_MAX_STEPS_IN_MEMORY = 2_000_000
# The best step for a normal target, in standard deviations (Gelman, Roberts and Gilks 1996).
_STEP = 2.38


class ChainSettings(NamedTuple):
    """`draws` includes the burn-in."""

    draws: int
    burn_in: int
    update: Literal["joint", "one_at_a_time"]


class Chain(NamedTuple):
    """`draws[step, parameter]` is in working coordinates, and includes the burn-in."""

    row: int
    draws: Floats
    acceptance: float


def starting_points(posterior: Posterior, mle: Maximum, mode: Maximum) -> Floats:
    """The MLE, or the posterior mode where there is no single MLE."""
    has_mle = (mle.status == Status.OK) & posterior.model.identifiable
    return np.where(has_mle[:, None], mle.point, mode.point)


def run_chains(
    kernel: ModuleType,
    posterior: Posterior,
    samples: Samples,
    starts: Floats,
    mode: Maximum,
    settings: ChainSettings,
    streams: Sequence[np.random.Generator],
) -> Iterator[Chain]:
    """A chain for each sample whose posterior has a mode. Its curvature shapes the proposals."""
    lanes = max(1, min(_LANES, _MAX_STEPS_IN_MEMORY // settings.draws))
    sampled = np.flatnonzero(mode.status == Status.OK)
    for first in range(0, len(sampled), lanes):
        rows = sampled[first : first + lanes]
        factors = _proposal_factors(mode.covariance[rows], settings.update)
        normals = np.empty((len(rows), settings.draws, posterior.model.dimension))
        thresholds = np.empty((len(rows), settings.draws, factors.shape[1]))
        for lane, row in enumerate(rows):
            streams[row].standard_normal(out=normals[lane])
            streams[row].standard_exponential(out=thresholds[lane])
        draws, accepted = np.empty_like(normals), np.zeros(len(rows))
        kernel.sample(
            _in_lanes(samples.failures.take(rows).one_by_one(), kernel.failures_terms),
            _in_lanes(samples.withdrawals.take(rows), kernel.withdrawals_terms),
            posterior.hyperparameters,
            starts[rows],
            factors,
            normals,
            thresholds,
            draws,
            accepted,
        )
        yield from map(Chain, rows.tolist(), draws, accepted / thresholds[0].size)


def _proposal_factors(covariance: Floats, update: str) -> Floats:
    """[chain, move, parameter, normal]: the matrix that turns normals into each move's jump."""
    chains, dimension, _ = covariance.shape
    if update == "joint":
        return np.linalg.cholesky(covariance)[:, None] * (_STEP / np.sqrt(dimension))
    conditional_sd = np.diagonal(np.linalg.inv(covariance), axis1=1, axis2=2) ** -0.5
    factors = np.zeros((chains, dimension, dimension, dimension))
    index = np.arange(dimension)
    factors[:, index, index, index] = _STEP * conditional_sd
    return factors


def _in_lanes(events: Events, data_terms: Callable[[Floats], list[Any]]) -> Floats:
    """[event, slot, chain]: the count, then each term of the data alone."""
    times, counts = Events.packed(*events)
    return np.ascontiguousarray(np.stack([counts, *data_terms(times)]).transpose(2, 0, 1))
