"""Fixed, arbitrary points at which to test a formula or start a search, with no random numbers."""

import numpy as np

from lifetest.arrays import Floats


def probe_points(dimension: int) -> Floats:
    """Two fixed, arbitrary points near zero at which to test identities, as [probe, coordinate]."""
    return 0.3 + 0.45 * np.sin(np.array([[1.1], [2.3]]) * np.arange(dimension) ** 2 + [[0], [1]])


def kronecker_points(count: int, dimension: int) -> Floats:
    """Spread points evenly over the unit cube by a Kronecker sequence, as [point, coordinate]."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (dimension + 1))
    steps: Floats = ratio ** -np.arange(1.0, dimension + 1)
    return np.mod(0.5 + np.arange(1, count + 1)[:, None] * steps, 1)
