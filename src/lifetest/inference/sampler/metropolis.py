"""Random-walk Metropolis and Gibbs steps with a chain in each vector lane. It knows no model."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lifetest.simd.memory import Array, Variable, loop
from lifetest.simd.random import standard_exponential, standard_normals
from lifetest.simd.values import Value, fma, lift, minimum, where

# Copying 2^3 steps at a time fills a whole line of the cache.
_TILE_BITS = 3
# Gives a coordinate after a jump on another scale, or NaN if that leaves the parameter's range.
Shift = Callable[[Value, Value], Value]
# Gives the log density at a point, and a function to call with the lanes that move there. The
# latter keeps any partial results that later moves reuse.
LogDensity = Callable[[list[Value]], tuple[Value, Callable[[Value], None]]]


class Move(NamedTuple):
    """One update within a step of the chain.

    `parameters`: those that it changes.
    `log_density`: recomputes only what they affect.
    `draw`: for a Gibbs update, draws its one parameter from the full conditional at a point.
    """

    parameters: Sequence[int]
    log_density: LogDensity
    draw: Callable[[list[Value]], Value] | None = None


def draw_noise(dimension: int, state: Array, normals: Array, thresholds: Array) -> None:
    """Draw standard `normals[step, parameter]` and exponential `thresholds[step, move]`."""
    for step in loop(normals.shape[0]):
        for first in range(0, dimension, 2):
            for index, normal in zip(
                range(first, dimension), standard_normals(state), strict=False
            ):
                normals[step, index] = normal
        for move in loop(thresholds.shape[1]):
            thresholds[step, move] = standard_exponential(state)


def take_steps(
    log_density: LogDensity,
    moves: Sequence[Move],
    point: Array,
    jumps: Array,
    normals: Array,
    thresholds: Array,
    accepted: Array,
    shifts: Sequence[Shift] = (),
) -> None:
    """Advance each lane's chain by one Metropolis or Gibbs step for each row of `normals`.

    It moves `point`, overwrites `normals[step]` with the draws, and counts `accepted` proposals.

    A step makes each move in turn, adding `jumps @ normals[step]` to that move's parameters;
    `jumps` is lower triangular. With `shifts`, the jumps and the log density are on their scale. A
    proposal is accepted if the log density falls by less than `thresholds[step, move]`, and never
    if it is NaN or infinite.
    """
    everything = range(sum(len(move.parameters) for move in moves))
    first, keep = log_density([point[i] for i in everything])
    keep(first.equals(first))
    current = Variable(first)
    for step in loop(normals.shape[0]):
        for number, (parameters, moved_density, draw) in enumerate(moves):
            proposal = [point[i] for i in everything]
            for i in parameters:
                if draw:
                    proposal[i] = draw(proposal)
                    continue
                moved = lift(0) if shifts else proposal[i]
                for j in filter(i.__ge__, parameters):
                    moved = fma(jumps[i, j], normals[step, j], moved)
                proposal[i] = shifts[i](proposal[i], moved) if shifts else moved
            proposed, keep = moved_density(proposal)
            accept = abs(proposed) < math.inf
            for i in parameters if shifts or draw else ():
                accept &= abs(proposal[i]) < math.inf
            if not draw:
                accept &= current.value - proposed < thresholds[step, number]
                accepted[()] += where(accept, 1, 0)
            current.value = where(accept, proposed, current.value)
            for i in parameters:
                point[i] = where(accept, proposal[i], point[i])
            keep(accept)
        for i in everything:
            normals[step, i] = point[i]


def keep_draws(points: Array, first: Array, draws: Array) -> None:
    """Copy `points[step, parameter, chain]` to `draws[chain, parameter, first + step]`."""
    last = points.shape[0] - 1
    for tile in loop((last >> _TILE_BITS) + 1):
        steps = [minimum((tile << _TILE_BITS) + i, last) for i in range(1 << _TILE_BITS)]
        for parameter in loop(draws.shape[1]):
            for chain in loop(draws.shape[0]):
                for step in steps:
                    draws[chain, parameter, first[()] + step] = points[step, parameter, chain]
