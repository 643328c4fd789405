"""A function with its derivatives in the working coordinates.

A jet of order k is the list [value, gradient, Hessian, ...] of k + 1 arrays. Generated code returns
each distinct partial derivative once, in the order of `partials`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations
from typing import Any

import numpy as np

from lifetest.arrays import Floats

Jet = list[Floats]

# Steps that balance rounding against the stencil's fourth-order error, by order of derivative.
_STEPS = {1: 2e-4, 2: 1e-3, 3: 4e-3}


def partials(dimension: int, order: int) -> list[tuple[int, ...]]:
    """The distinct partial derivatives up to `order`, each as the coordinates it is taken in."""
    return [
        indices
        for degree in range(order + 1)
        for indices in combinations_with_replacement(range(dimension), degree)
    ]


def assemble(entries: Sequence[Any], dimension: int, order: int) -> Jet:
    """Spread distinct partial derivatives into symmetric arrays, coordinates last."""
    shape = np.broadcast_shapes(*map(np.shape, entries))
    jet: list[Any] = [np.empty(shape + (dimension,) * degree) for degree in range(order + 1)]
    for indices, entry in zip(partials(dimension, order), entries, strict=True):
        for ordering in set(permutations(indices)):
            jet[len(indices)][(..., *ordering)] = entry
    return jet


@dataclass(frozen=True)
class Differentiable:
    """Generated functions, one for each order. Any higher order is found numerically."""

    by_order: Sequence[Callable[..., Sequence[Any]]]

    def __call__(self, u: Floats, *arguments: Any) -> Floats:
        return self.by_order[0](u, *arguments)[0]

    def entries(self, order: int, u: Floats, *arguments: Any) -> Sequence[Any]:
        if order < len(self.by_order):
            return self.by_order[order](u, *arguments)
        return [
            _difference(lambda v: self(v, *arguments), u, indices, _STEPS.get(len(indices), 0))
            for indices in partials(u.shape[-1], order)
        ]

    def jet(self, order: int, u: Floats, *arguments: Any) -> Jet:
        value, *derivatives = self.entries(order, u, *arguments)
        return assemble([value + np.zeros(u.shape[:-1]), *derivatives], u.shape[-1], order)


def _difference(
    function: Callable[[Floats], Floats], u: Floats, indices: Sequence[int], step: float
) -> Floats:
    """Nested five-point central differences."""
    if not indices:
        return function(u)
    shift = step * np.eye(u.shape[-1])[indices[0]]

    def across(width: int) -> Floats:
        ahead = _difference(function, u + width * shift, indices[1:], step)
        return ahead - _difference(function, u - width * shift, indices[1:], step)

    return (8 * across(1) - across(2)) / (12 * step)
