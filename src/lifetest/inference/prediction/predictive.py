"""The predictive distribution of an unseen lifetime, from a posterior's weighted draws.

Y is a function of the parameters and of one uniform variable, so its distribution is an integral
over the unit square: one side runs through the posterior, in the order of Y, and the other through
the uniform. A Fibonacci lattice takes that integral, with a change of variable that crowds its
nodes into the tails (Sloan and Joe 1994). It uses no random numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.inference.prediction.conditional import WithdrawnUnits, excess_hazard
from lifetest.inference.status import usable
from lifetest.inference.summaries.moments import Moments, Query
from lifetest.inference.summaries.weighted import WeightedDraws
from lifetest.models.jets import Differentiable
from lifetest.models.quantities import Quantities
from lifetest.models.spec.estimands import Quantity
from lifetest.models.spec.predictions import Prediction

FEWEST_NODES = 10_000
# Y exceeds this quantile with a chance that no parameter changes. So an expectation of Y is
# infinite if that of the quantile is, and far points of the posterior can tell.
_STAND_IN = ("quantile", 0.99)
# Nodes where no time can be found are dropped if together they weigh less.
_SPARED = 1e-7
_HALF = np.array([0.5])


class _Lattice(NamedTuple):
    """The share of the posterior before each node, its uniform's two tails, and its weight."""

    shares: Floats
    below: Floats
    above: Floats
    weights: Floats


@dataclass
class PredictiveDraws(WeightedDraws):
    """`values` are unseen lifetimes. Each prediction has its own `points`, among the `parts`."""

    parts: Sequence[WeightedDraws] = field(default_factory=list)

    def moments(self, query: Query) -> Moments:
        each = (part.moments(query) for part in self.parts)
        return Moments(*map(np.concatenate, zip(*each, strict=True)))


def tail_proxies(quantities: Quantities, predictions: Sequence[Prediction]) -> Quantities:
    """For each prediction, a function of the parameters alone whose tail is as heavy."""
    name, share = _STAND_IN
    low, high = quantities.model.support
    # No parameter takes Y below the time at which its units left.
    limits = [max(low, np.finfo(float).tiny), high]
    definitions: list[Quantity] = [
        {"label": each.label, "formula": [name, share], "limits": limits, "criterion": ""}
        for each in predictions
    ]
    function = Differentiable([lambda u, integral: [integral(name, u, share)]])
    return replace(
        quantities,
        definitions=definitions,
        functions=[function] * len(predictions),
        identified=np.ones(len(predictions), dtype=bool),
        integrals=[[_STAND_IN]] * len(predictions),
    )


def predictive(
    unseen: Sequence[WithdrawnUnits], nodes: int, row: int, draws: WeightedDraws, runs: int = 1
) -> PredictiveDraws:
    """One replicate's predictions. The `runs` on one sample share out the lattice's `nodes`."""
    nodes = max(FEWEST_NODES, nodes // runs)
    parts = [_one(each, nodes, row, draws) for each in unseen]
    whole = PredictiveDraws(draws.quantities, parts[0].points, parts[0].weights, parts=parts)
    whole.values = np.concatenate([part.values for part in parts])
    return whole


def _one(unseen: WithdrawnUnits, nodes: int, row: int, draws: WeightedDraws) -> WeightedDraws:
    lattice, model = _lattice(nodes), draws.quantities.model
    chosen, values = np.zeros(len(lattice.weights), dtype=int), np.nan * lattice.weights
    if usable(unseen.status[row]):
        time, units = unseen.time[row], unseen.units[row]
        # The hazard that builds up until one typical Y orders the draws nearly as Y does.
        halfway = excess_hazard(units, unseen.rank, _HALF, _HALF)
        typical = unseen.lifetimes(model, draws.points[[draws.weights.argmax()]], [row], halfway)
        reached = model.cumulative_hazard(draws.points, time)
        order = np.argsort(model.cumulative_hazard(draws.points, typical[0, 0]) - reached)
        edges = np.cumsum(draws.weights[order])
        chosen = order[np.searchsorted(edges[:-1], lattice.shares * edges[-1])]
        hazards = reached[chosen] + _excess(nodes, units, unseen.rank)
        values = np.maximum(model.inverse_hazard(draws.points[chosen], hazards), time)
        if (is_lost := np.isnan(values)).any():
            is_spared = lattice.weights[is_lost].sum() < _SPARED
            values = np.where(is_lost, time, values) if is_spared else np.nan * values
    part = WeightedDraws(draws.quantities, draws.points[chosen], lattice.weights)
    part.values = values[None]
    return part


@lru_cache(maxsize=128)
def _excess(nodes: int, units: float, rank: int) -> Floats:
    lattice = _lattice(nodes)
    return excess_hazard(units, rank, lattice.below, lattice.above)


@cache
def _lattice(nodes: int) -> _Lattice:
    stride, size = 1, 2
    while size < nodes:
        stride, size = size, stride + size
    index = np.arange(size)
    first, second = (index + 0.5) / size, (index * stride % size + 0.5) / size
    weights = (first * (1 - first) * second * (1 - second)) ** 2
    return _Lattice(_eased(first), _eased(second), _eased(1 - second), weights / weights.sum())


def _eased(v: Floats) -> Floats:
    """It rises from 0 to 1 with the slope 30 v^2 (1 - v)^2."""
    return v**3 * (10 - 15 * v + 6 * v**2)
