"""Evaluate a costly smooth function at many nearby points, through a Chebyshev interpolant."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from lifetest.arrays import Floats

_FEW_NODES, _MANY_NODES = 18, 32
_ACCURACY = 1e-9
# Terms below this share of the function are its rounding errors.
_NOISE = 1e-14

Corner = tuple[float, ...]


class Interpolated:
    """A function of points[point, coordinate]; computed directly if interpolation is inexact.

    The posteriors of a scenario overlap, so their boxes are widened to round limits and the
    interpolants reused. A value still depends only on the points that it is given with.
    """

    def __init__(self, function: Callable[[Floats], Floats]) -> None:
        self.function, self._fitted = function, lru_cache(1000)(self._fit)

    def __call__(self, points: Floats) -> Floats:
        count, dimension = points.shape
        low, high = points.min(axis=0), points.max(axis=0)
        cell = 2 ** np.floor(np.log2(high - low))
        rounded = np.floor(low / cell) * cell, np.ceil(high / cell) * cell
        for box, nodes in (rounded, _FEW_NODES), (rounded, _MANY_NODES), ((low, high), _FEW_NODES):
            if 2 * nodes**dimension > count or not cell.all():
                continue
            coefficients = self._fitted(tuple(box[0]), tuple(box[1]), nodes)
            if coefficients is not None:
                return _series(coefficients, (2 * points - box[0] - box[1]) / (box[1] - box[0]))
        return self.function(points)

    def _fit(self, low: Corner, high: Corner, size: int) -> Floats | None:
        nodes, axes = chebyshev.chebpts1(size), range(len(low))
        grid = np.stack(np.meshgrid(*[nodes] * len(low), indexing="ij"), axis=-1)
        coefficients = self.function((np.add(high, low) + np.subtract(high, low) * grid) / 2)
        scale = np.abs(coefficients).max()
        inverse = np.linalg.inv(chebyshev.chebvander(nodes, size - 1))
        for _ in axes:
            coefficients = np.tensordot(coefficients, inverse, axes=(0, 1))
        # The last terms along each axis show what the interpolant leaves out.
        last = max(np.abs(coefficients.take([-2, -1], axis)).max() for axis in axes)
        if not last < _ACCURACY * scale:
            return None
        degrees = np.argwhere(np.abs(coefficients) > _NOISE * scale).max(axis=0)
        return coefficients[tuple(slice(degree + 1) for degree in degrees)].copy()


def _series(coefficients: Floats, points: Floats) -> Floats:
    first, *others = (
        chebyshev.chebvander(axis, size - 1).T
        for axis, size in zip(points.T, coefficients.shape, strict=True)
    )
    values = np.tensordot(coefficients, first, axes=(0, 0))
    for basis in others:
        values = np.einsum("i...p,ip->...p", values, basis)
    return values
