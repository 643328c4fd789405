"""Run one Metropolis-Hastings chain for each sample of a block."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.censoring.sample import Samples
from lifetest.inference.kernel import Kernel
from lifetest.inference.posterior import Posterior
from lifetest.inference.status import Maximum, Status
from lifetest.simd.machine import aligned, aligned_copy
from lifetest.simd.random import STATE_WORDS

_MAX_STEPS_IN_MEMORY = 2_000_000
# Random numbers are drawn for so many steps at a time, which then still lie in the CPU's cache.
STRETCH = 256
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
    kernel: Kernel,
    posterior: Posterior,
    samples: Samples,
    starts: Floats,
    mode: Maximum,
    settings: ChainSettings,
    streams: Sequence[np.random.Generator],
) -> Iterator[Chain]:
    """A chain for each sample whose posterior has a mode. Its curvature shapes the proposals."""
    sampled = np.flatnonzero(mode.status == Status.OK)
    # A group takes as long as its largest sample, so samples of a size go together.
    sampled = sampled[np.argsort(samples.failures.units[sampled], kind="stable")]
    size = min(kernel.cpu.lanes, max(1, _MAX_STEPS_IN_MEMORY // settings.draws))
    draws = np.empty((min(size, len(sampled)), posterior.model.dimension, settings.draws))
    for first in range(0, len(sampled), size):
        rows = sampled[first : first + size]
        group = Group(kernel, posterior, samples, starts, mode, streams, rows)
        rates = group.run(draws[: len(rows)])
        for lane, row in enumerate(rows.tolist()):
            yield Chain(row, draws[lane].copy().T, rates[lane])


class Group:
    """The chains of some `rows`, one in each vector lane. Spare lanes repeat the first ones."""

    def __init__(
        self,
        kernel: Kernel,
        posterior: Posterior,
        samples: Samples,
        starts: Floats,
        mode: Maximum,
        streams: Sequence[np.random.Generator],
        rows: Integers,
    ) -> None:
        self.kernel, lanes = kernel, np.resize(np.arange(len(rows)), kernel.cpu.lanes)
        states = np.array([streams[row].bit_generator.random_raw(STATE_WORDS) for row in rows])
        jumps = jump_matrices(mode.covariance[rows], is_joint=len(kernel.moves) == 1)
        self.arrays = kernel.data(samples.take(rows[lanes]), posterior.hyperparameters) | {
            "state": aligned_copy(states.view(np.int64)[lanes].T),
            "point": aligned_copy(starts[rows[lanes]].T),
            "jumps": aligned_copy(np.moveaxis(jumps[lanes], 0, -1)),
            "accepted": aligned(len(lanes)),
        }

    def stretch(self, steps: int) -> tuple[Callable[[], None], Callable[[], None], Floats]:
        """A call that draws the noise of some steps, one that takes them, and where they land."""
        sampler, moves = self.kernel.sampler, len(self.kernel.moves)
        normals = aligned(steps, *self.arrays["point"].shape)
        thresholds = aligned(steps, moves, self.kernel.cpu.lanes)
        arrays = self.arrays | {"normals": normals, "thresholds": thresholds}
        return sampler.bind("draw_noise", **arrays), sampler.bind("walk", **arrays), normals

    def run(self, draws: Floats) -> list[float]:
        """Fill `draws[chain, parameter, step]`, and return each chain's acceptance rate."""
        chains, _, steps = draws.shape
        stretch = cache(self.stretch)
        for first in range(0, steps, STRETCH):
            draw_noise, walk, points = stretch(min(STRETCH, steps - first))
            draw_noise()
            walk()
            draws[..., first : first + STRETCH] = points[..., :chains].T
        return (self.arrays["accepted"] / (steps * len(self.kernel.moves))).tolist()


def jump_matrices(covariance: Floats, is_joint: bool) -> Floats:
    """[chain, parameter, normal]: the matrix that turns standard normals into a proposal's jump."""
    dimension = covariance.shape[-1]
    if is_joint:
        return np.linalg.cholesky(covariance) * (_STEP / np.sqrt(dimension))
    conditional_sd = np.diagonal(np.linalg.inv(covariance), axis1=1, axis2=2) ** -0.5
    return _STEP * conditional_sd[..., None] * np.eye(dimension)
