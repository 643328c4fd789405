"""Random-walk Metropolis for many chains at once. It knows only a log density."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from lifetest.arrays import Floats


@njit(inline="always")
def walk(
    log_density: Callable[[Floats, Any, Floats], None],
    data: Any,
    start: Floats,
    factors: Floats,
    normals: Floats,
    thresholds: Floats,
    draws: Floats,
    accepted: Floats,
) -> None:
    """Fill `draws[chain, step, parameter]`, and count each chain's accepted moves.

    A step is one or more moves. Move j of a chain proposes its point plus
    `factors[chain, j] @ normals[chain, step]`, and is accepted if the log density falls by less
    than the standard exponential `thresholds[chain, step, j]`. A NaN density is never accepted.
    `log_density(points, data, out)` takes `points[parameter, chain]`.
    """
    chains, steps, dimension = draws.shape
    current = np.ascontiguousarray(start.T)
    proposal = np.empty_like(current)
    level, proposed_level = np.empty(chains), np.empty(chains)
    log_density(current, data, level)
    for step in range(steps):
        for move in range(factors.shape[1]):
            for chain in range(chains):
                for i in range(dimension):
                    jump = 0.0
                    for j in range(dimension):
                        jump += factors[chain, move, i, j] * normals[chain, step, j]
                    proposal[i, chain] = current[i, chain] + jump
            log_density(proposal, data, proposed_level)
            for chain in range(chains):
                new = proposed_level[chain]
                accept = (level[chain] - new < thresholds[chain, step, move]) & (new < np.inf)
                accepted[chain] += accept
                level[chain] = new if accept else level[chain]
                for i in range(dimension):
                    current[i, chain] = proposal[i, chain] if accept else current[i, chain]
        for chain in range(chains):
            for i in range(dimension):
                draws[chain, step, i] = current[i, chain]
