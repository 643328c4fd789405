"""Credible intervals from a chain's sorted draws, of which they need only the two tails."""

import math

import numpy as np

from lifetest.arrays import Floats

# Keeps level * size from rounding to just below a whole number.
_ROUNDING = 1e-9


def tail_length(kind: str, level: float, size: int) -> int:
    """Return how many of `size` sorted draws a credible interval needs at each end."""
    if kind == "equal_tailed":
        return math.floor((1 - level) / 2 * (size - 1)) + 2
    return max(1, size - math.floor(level * size + _ROUNDING))


def chain_interval(kind: str, level: float, size: int, ordered: Floats) -> Floats:
    """Return `equal_tailed` or `hpd` limits, [quantity, (lower, upper)], from `size` sorted draws.

    `ordered[quantity, draw]` needs to hold only the `tail_length` draws at each end.
    """
    length = tail_length(kind, level, size)
    if kind == "equal_tailed":
        # Interpolated as R and NumPy do by default.
        outer, inner = ordered[:, [length - 2, 1 - length]], ordered[:, [length - 1, -length]]
        return outer + (1 - level) / 2 * (size - 1) % 1 * (inner - outer)
    return shortest(ordered[:, :length], ordered[:, -length:])


def shortest(lowers: Floats, uppers: Floats) -> Floats:
    """Pick each quantity's shortest interval among [quantity, candidate] (Chen and Shao 1999)."""
    best = (np.arange(len(lowers)), (uppers - lowers).argmin(axis=1))
    return np.array([lowers[best], uppers[best]]).T
