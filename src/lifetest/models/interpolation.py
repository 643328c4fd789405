"""Evaluate a costly smooth function at many nearby points, through a Chebyshev interpolant."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from lifetest.arrays import Floats

_NODES = 18
_ACCURACY = 1e-9


def at_many(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    """The values at points[point, coordinate]; computed directly if interpolation is inexact."""
    count, dimension = points.shape
    if 2 * _NODES**dimension > count:
        return function(points)
    centre, radius = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0) / 2
    nodes = chebyshev.chebpts1(_NODES)
    grid = np.stack(np.meshgrid(*[nodes] * dimension, indexing="ij"), axis=-1)
    coefficients = function(centre + radius * grid)
    size, inverse = (
        np.abs(coefficients).max(),
        np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)),
    )
    for _ in range(dimension):
        coefficients = np.tensordot(coefficients, inverse, axes=(0, 1))
    # The last terms along each axis show what the interpolant leaves out.
    last = max(np.abs(coefficients.take([-2, -1], axis)).max() for axis in range(dimension))
    if not (last < _ACCURACY * size and radius.all()):
        return function(points)
    first, *others = (
        chebyshev.chebvander(axis, _NODES - 1) for axis in ((points - centre) / radius).T
    )
    values = np.tensordot(first, coefficients, axes=1)
    for basis in others:
        values = np.einsum("pi...,pi->p...", values, basis)
    return values
