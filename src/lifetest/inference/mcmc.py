"""Run one Metropolis-Hastings chain for each sample of a block."""

from collections.abc import Iterator, Sequence
from types import ModuleType
from typing import Literal, NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats, ordered_sum
from lifetest.censoring.sample import Events, Samples
from lifetest.inference.posterior import Posterior
from lifetest.inference.status import Maximum, Status

_LANES = 64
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
    """The MLE, or the posterior mode where there is no single MLE that the prior allows."""
    has_mle = (mle.status == Status.OK) & posterior.model.identifiable & posterior.allows(mle.point)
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
    lanes = min(_LANES, max(1, _MAX_STEPS_IN_MEMORY // settings.draws))
    lanes -= lanes % 16 if lanes > 16 else 0
    sampled = np.flatnonzero(mode.status == Status.OK)
    for first in range(0, len(sampled), lanes):
        rows = sampled[first : first + lanes]
        factors = _proposal_factors(mode.covariance[rows], settings.update)
        draws = np.empty((len(rows), settings.draws, posterior.model.dimension))
        thresholds = np.empty((len(rows), settings.draws, len(factors)))
        for lane, row in enumerate(rows):
            streams[row].standard_normal(out=draws[lane])
            streams[row].standard_exponential(out=thresholds[lane])
        failures, withdrawals, constants = _in_lanes(kernel, samples.take(rows))
        accepted = kernel.sample(
            failures,
            withdrawals,
            constants,
            posterior.hyperparameters,
            _changed_slots(kernel, len(factors), len(failures), len(withdrawals)),
            np.ascontiguousarray(starts[rows].T),
            factors,
            draws,
            thresholds,
        )
        yield from map(Chain, rows.tolist(), draws, accepted / thresholds[0].size)


def _proposal_factors(covariance: Floats, update: str) -> Floats:
    """[move, parameter, normal, chain]: the matrix that turns normals into each move's jump."""
    chains, dimension, _ = covariance.shape
    if update == "joint":
        root = np.linalg.cholesky(covariance) * (_STEP / np.sqrt(dimension))
        return np.ascontiguousarray(np.moveaxis(root, 0, -1)[None])
    conditional_sd = np.diagonal(np.linalg.inv(covariance), axis1=1, axis2=2) ** -0.5
    factors = np.zeros((dimension, dimension, dimension, chains))
    index = np.arange(dimension)
    factors[index, index, index] = _STEP * conditional_sd.T
    return factors


def _in_lanes(kernel: ModuleType, samples: Samples) -> tuple[Floats, Floats, Floats]:
    """The kernel's data: failures and withdrawals as [event, term, chain], then [constant, chain].

    Term 0 of an event is its count. Constant 0 is the log of the sample's latest time.
    """
    samples = Samples(samples.failures.one_by_one(), Events.packed(*samples.withdrawals))
    latest = np.max([np.max(t, axis=1, where=n > 0, initial=-np.inf) for t, n in samples], axis=0)
    arrays, constants = [], [np.log(latest)]
    for kind, (times, counts) in samples._asdict().items():
        log_ratio = np.log(times / latest[:, None])
        terms = getattr(kernel, f"{kind}_terms")(times, log_ratio)
        arrays.append(np.ascontiguousarray(np.stack([counts, *terms]).transpose(2, 0, 1)))
        for term in getattr(kernel, f"{kind}_constants")(times, log_ratio):
            constants.append(ordered_sum(np.where(counts > 0, counts * term, 0.0)))
    return arrays[0], arrays[1], np.array(constants)


def _changed_slots(kernel: ModuleType, moves: int, failures: int, withdrawals: int) -> Booleans:
    """[move, slot]: which of the kernel's partial results each move changes."""
    sizes = {"": 1, "failures": failures, "withdrawals": withdrawals}
    slots = [changed for kind, changed in kernel.KEPT for _ in range(sizes[kind])]
    return np.ascontiguousarray(np.array(slots, dtype=bool).reshape(-1, moves).T)
