"""Run one Metropolis-Hastings chain for each sample of a block."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats, apply
from lifetest.censoring.term_rows import LikelihoodData
from lifetest.inference.kernel import Kernel
from lifetest.inference.posterior import Posterior
from lifetest.inference.sampler.settings import ChainSettings, Step
from lifetest.inference.status import Maximum, Status
from lifetest.simd.machine import aligned
from lifetest.simd.random import STATE_WORDS

_MAX_STEPS_IN_MEMORY = 2_000_000
# Random numbers are drawn for so many steps at a time, which then still lie in the CPU's cache.
STEPS_PER_BATCH = 256
# The best step for a normal target, in standard deviations (Gelman, Roberts and Gilks 1996).
_STEP = 2.38
# Chains on one sample start this many posterior sds apart, so that R-hat can show a failure.
_DISPERSION = 2.0


class Chain(NamedTuple):
    """`draws[step, parameter]` is in working coordinates, and includes the burn-in."""

    row: int
    draws: Floats
    acceptance: float


def starting_points(posterior: Posterior, mle: Maximum, mode: Maximum) -> Floats:
    """The MLE, or the posterior mode where there is no single MLE that the prior allows."""
    has_mle = (mle.status == Status.OK) & posterior.model.identifiable & posterior.allows(mle.point)
    return np.where(has_mle[:, None], mle.point, mode.point)


def dispersed_starts(
    posterior: Posterior,
    samples: LikelihoodData,
    mode: Maximum,
    streams: Sequence[np.random.Generator],
) -> Floats:
    """A start for each sample's chain; its mode, where the one drawn has no density."""
    normals = np.array([stream.standard_normal(mode.point.shape[1]) for stream in streams])
    factors = np.linalg.cholesky(mode.covariance).astype(float)
    starts = np.add(mode.point, apply(factors, _DISPERSION * normals))
    is_possible = np.isfinite(posterior.log_density(samples, starts)[0])
    return np.where(is_possible[:, None], starts, mode.point)


def run_chains(
    kernel: Kernel,
    posterior: Posterior,
    samples: LikelihoodData,
    starts: Floats,
    mode: Maximum,
    settings: ChainSettings,
    streams: Sequence[np.random.Generator],
) -> Iterator[Chain]:
    """A chain for each sample whose posterior has a mode. Its curvature shapes the proposals."""
    size = min(kernel.cpu.lanes, max(1, _MAX_STEPS_IN_MEMORY // settings.draws))
    for group in chain_groups(
        kernel, posterior, samples, starts, mode, streams, size, settings.step
    ):
        draws = np.empty((len(group.rows), posterior.model.dimension, settings.draws))
        rates = group.run(draws)
        for lane, row in enumerate(group.rows):
            yield Chain(row, draws[lane].T, rates[lane])


def chain_groups(
    kernel: Kernel,
    posterior: Posterior,
    samples: LikelihoodData,
    starts: Floats,
    mode: Maximum,
    streams: Sequence[np.random.Generator],
    size: int,
    step: Step = None,
) -> Iterator["Group"]:
    """The chains, `size` at a time. All are prepared at once, or short ones would wait on NumPy."""
    rows = np.flatnonzero(mode.status == Status.OK)
    if not rows.size:
        return
    # A group takes as long as its largest sample, so samples of a size go together.
    rows = rows[np.argsort(samples.as_right_censored.failures.units[rows], kind="stable")]
    states = np.array([streams[i].bit_generator.random_raw(STATE_WORDS) for i in rows.tolist()])
    covariance = mode.covariance[rows]
    if kernel.is_natural:
        slopes = posterior.model.jacobian(mode.point[rows])
        covariance = covariance * slopes[:, :, None] * slopes[:, None, :]
    jumps = jump_matrices(covariance, len(kernel.moves) == 1, step)
    prepared = kernel.data(samples.take(rows)) | {
        "state": states.view(np.int64).T,
        "point": starts[rows].T,
        "jumps": np.moveaxis(jumps, 0, -1),
        "accepted": np.zeros(len(rows)),
    }
    for members in np.split(np.arange(len(rows)), range(size, len(rows), size)):
        arrays = kernel.in_lanes(prepared, members) | {"hyper": posterior.hyperparameters}
        yield Group(kernel, rows[members].tolist(), arrays)


class Group(NamedTuple):
    """The chains of some `rows`, one in each vector lane."""

    kernel: Kernel
    rows: list[int]
    arrays: dict[str, Any]

    def batch(self, steps: int) -> tuple[Callable[[], None], Callable[[], None], Floats]:
        """A call that draws the noise of some steps, one that takes them, and where they land."""
        sampler, moves = self.kernel.sampler, len(self.kernel.moves)
        normals = aligned(steps, *self.arrays["point"].shape)
        thresholds = aligned(steps, moves, self.kernel.cpu.lanes)
        arrays = self.arrays | {"normals": normals, "thresholds": thresholds}
        return sampler.bind("draw_noise", **arrays), sampler.bind("walk", **arrays), normals

    def run(self, draws: Floats) -> list[float]:
        """Fill `draws[chain, parameter, step]`, and return the share of proposals accepted."""
        chains, _, steps = draws.shape
        first = np.zeros((), dtype=np.int64)

        @cache
        def calls(length: int) -> list[Callable[[], None]]:
            *taking, points = self.batch(length)
            return [
                *taking,
                self.kernel.sampler.bind("keep_draws", points=points, first=first, draws=draws),
            ]

        for start in range(0, steps, STEPS_PER_BATCH):
            first[()] = start
            for call in calls(min(STEPS_PER_BATCH, steps - start)):
                call()
        proposals = steps * (len(self.kernel.moves) - len(self.kernel.drawn))
        return (self.arrays["accepted"] / proposals).tolist() if proposals else [1.0] * chains


def jump_matrices(covariance: Floats, is_joint: bool, step: Step = None) -> Floats:
    """[chain, parameter, normal]: the matrix that turns standard normals into a proposal's jump."""
    dimension = covariance.shape[-1]
    if step == "mle":
        shape = covariance if is_joint else covariance * np.eye(dimension)
        return np.linalg.cholesky(shape).astype(float)
    if step is not None:
        return np.broadcast_to(np.diag(step), covariance.shape)
    if is_joint:
        return np.linalg.cholesky(covariance) * (_STEP / np.sqrt(dimension))
    conditional_sd = np.diagonal(np.linalg.inv(covariance), axis1=1, axis2=2) ** -0.5
    return _STEP * conditional_sd[..., None] * np.eye(dimension)
