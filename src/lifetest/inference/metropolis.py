"""Random-walk Metropolis for many chains at once. It knows only a log density."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from lifetest.arrays import Booleans, Floats


@njit(inline="always")
def walk(
    log_density: Callable[[int, Floats, Any, Floats, Floats, Floats], None],
    data: Any,
    changed: Booleans,
    start: Floats,
    factors: Floats,
    normals: Floats,
    thresholds: Floats,
) -> Floats:
    """Overwrite `normals[chain, step, parameter]` with the draws, and count the accepted moves.

    A step is one or more moves. Move j adds `factors[j, :, :, chain] @ normals[chain, step]` to the
    point, which starts at `start[parameter, chain]`. It is accepted if the log density falls by
    less than the standard exponential `thresholds[chain, step, j]`; never if that is NaN.

    `log_density(move, points, data, kept, new, out)` may read partial results of the current point
    from `kept[slot, chain]`. It writes to `new` those that `changed[move, slot]` marks, and all of
    them for the move -1.
    """
    chains, steps, dimension = normals.shape
    current, proposal, noise = start.copy(), np.empty_like(start), np.empty_like(start)
    level, proposed, accepted = np.empty(chains), np.empty(chains), np.zeros(chains)
    kept, new = np.empty((changed.shape[1], chains)), np.empty((changed.shape[1], chains))
    accept = np.empty(chains)
    log_density(-1, current, data, new, kept, level)
    for step in range(steps):
        for chain in range(chains):
            for i in range(dimension):
                noise[i, chain] = normals[chain, step, i]
        for move in range(len(factors)):
            for i in range(dimension):
                for chain in range(chains):
                    proposal[i, chain] = current[i, chain]
                for j in range(dimension):
                    for chain in range(chains):
                        proposal[i, chain] += factors[move, i, j, chain] * noise[j, chain]
            log_density(move, proposal, data, kept, new, proposed)
            for chain in range(chains):
                accept[chain] = thresholds[chain, step, move]
            for chain in range(chains):
                fall = level[chain] - proposed[chain]
                accept[chain] = 1.0 if (fall < accept[chain]) & (proposed[chain] < np.inf) else 0.0
                accepted[chain] += accept[chain]
                level[chain] = _choose(accept[chain], proposed[chain], level[chain])
            for i in range(dimension):
                for chain in range(chains):
                    current[i, chain] = _choose(
                        accept[chain], proposal[i, chain], current[i, chain]
                    )
            for slot in range(len(kept) if len(factors) > 1 else 0):
                if changed[move, slot]:
                    for chain in range(chains):
                        kept[slot, chain] = _choose(
                            accept[chain], new[slot, chain], kept[slot, chain]
                        )
        for chain in range(chains):
            for i in range(dimension):
                normals[chain, step, i] = current[i, chain]
    return accepted


@njit(forceinline=True)
def _choose(accept: float, new: float, old: float) -> float:
    """Both are loaded before the choice, which lets the compiler blend where it would branch."""
    return new if accept > 0 else old
