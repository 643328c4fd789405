"""Search for the best plan of removals: exhaustively, or locally if there are too many."""

import math
from collections.abc import Callable
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats, Integers

# Two losses this close are a tie, which the shorter test wins.
_TIE = 1e-10
# The local search descends from so many of its best first plans.
_STARTS = 4


class EvaluatedPlans(NamedTuple):
    """Plans of removals, with what each one scores.

    plans: the numbers withdrawn, as [plan, failure].
    losses: the criterion, on a scale on which smaller is better.
    durations: the expected durations.
    excess: by how much each duration exceeds the limit, or 0.
    """

    plans: Integers
    losses: Floats
    durations: Floats
    excess: Floats

    @classmethod
    def joined(cls, *parts: "EvaluatedPlans") -> "EvaluatedPlans":
        """Concatenate several sets of evaluated plans."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def best(self, count: int = 1) -> "EvaluatedPlans":
        """Select the `count` best plans: by least excess, then loss, then duration."""
        losses = np.where(np.isnan(self.losses), np.inf, self.losses)
        order = np.lexsort((self.durations, np.round(np.log(losses) / _TIE), self.excess))
        return EvaluatedPlans._make(field[order[:count]] for field in self)

    def beats(self, other: "EvaluatedPlans") -> bool:
        """Whether its first plan has less excess than the other's, or as much and a lower loss."""
        ours, theirs = np.nan_to_num([self.losses[0], other.losses[0]], nan=np.inf, posinf=np.inf)
        if self.excess[0] == other.excess[0]:
            return bool(ours < theirs * (1 - _TIE))
        return bool(self.excess[0] < other.excess[0])


Evaluate = Callable[[Integers], EvaluatedPlans]


class Budget(NamedTuple):
    """How many plans may be tried in all, and how many at each step of a local search."""

    plans: int
    neighbours: int


def count_plans(withdrawn: int, failures: int) -> int:
    """Count the ways to share `withdrawn` units among the failures."""
    return math.comb(withdrawn + failures - 1, withdrawn)


def every_plan(withdrawn: int, failures: int) -> Integers:
    """List every way to share `withdrawn` units among the failures, as [plan, failure]."""
    bars = combinations(range(withdrawn + failures - 1), failures - 1)
    positions = np.fromiter(chain.from_iterable(bars), int).reshape(
        count_plans(withdrawn, failures), -1
    )
    return np.diff(positions, prepend=-1, append=withdrawn + failures - 1) - 1


def usual_plans(withdrawn: int, failures: int) -> dict[str, Integers]:
    """Make the customary plans, by name: all at the first failure, all at the last, and equal.

    If the removals cannot be equal, the earlier ones are larger by 1.
    """
    first, last = withdrawn * np.eye(failures, dtype=int)[[0, -1]]
    equal = withdrawn // failures + (np.arange(failures) < withdrawn % failures)
    return {"all first": first, "all last": last, "equal": equal}


def search(
    evaluate: Evaluate, withdrawn: int, failures: int, budget: Budget, stream: np.random.Generator
) -> tuple[EvaluatedPlans, bool]:
    """Evaluate every plan if the budget allows, and otherwise search locally.

    Returns the plans tried, and whether they are all that exist.
    """
    if count_plans(withdrawn, failures) <= budget.plans:
        return evaluate(every_plan(withdrawn, failures)), True
    return local_search(evaluate, withdrawn, failures, budget, stream), False


def local_search(
    evaluate: Evaluate, withdrawn: int, failures: int, budget: Budget, stream: np.random.Generator
) -> EvaluatedPlans:
    """Improve plans by moving removals between failures, and return every plan tried.

    It starts from the best of the usual plans and of those that withdraw all at one failure.
    """
    stages = np.unique(np.linspace(0, failures - 1, budget.neighbours // 4).round().astype(int))
    single = withdrawn * (stages[:, None] == np.arange(failures))
    evaluated = [evaluate(np.unique([*usual_plans(withdrawn, failures).values(), *single], axis=0))]
    remaining, visited = budget.plans, set()
    for start in zip(*evaluated[0].best(_STARTS), strict=True):
        current = EvaluatedPlans(*(field[None] for field in start))
        # Along a limit on the duration, only two moves at once can gain.
        moves = 1
        while moves <= 2 and remaining > 0 and (key := (moves, *current.plans[0])) not in visited:
            visited.add(key)
            evaluated.append(
                evaluate(_neighbours(current.plans[0], moves, budget.neighbours, stream))
            )
            remaining, neighbour = remaining - len(evaluated[-1].plans), evaluated[-1].best()
            current, moves = (neighbour, 1) if neighbour.beats(current) else (current, moves + 1)
    return EvaluatedPlans.joined(*evaluated)


def _neighbours(plan: Integers, moves: int, most: int, stream: np.random.Generator) -> Integers:
    """List the plan, and up to `most` that move units from one failure to another `moves` times."""
    steps = np.array(
        [
            (source, target, amount)
            for source in np.flatnonzero(plan)
            for amount in {1, 2, plan[source] // 4, plan[source] // 2, plan[source]}
            for target in range(len(plan))
            if target != source and 0 < amount <= plan[source]
        ]
    )
    count = len(steps) ** moves
    chosen = np.arange(count) if count <= most else stream.choice(count, most, replace=False)
    plans = np.tile(plan, (len(chosen), 1))
    for move in np.unravel_index(chosen, (len(steps),) * moves):
        source, target, amount = steps[move].T
        plans[np.arange(len(plans)), source] -= amount
        plans[np.arange(len(plans)), target] += amount
    return np.unique([plan, *plans[(plans >= 0).all(axis=1)]], axis=0)
