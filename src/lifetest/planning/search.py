"""The best plan of removals: by trying all, or else by a local search."""

import math
from collections.abc import Callable
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats, Integers

# Two losses this close are a tie, which the shorter test wins.
_TIE = 1e-10
_STARTS = 4


class EvaluatedPlans(NamedTuple):
    """`plans[plan, failure]`, with each one's loss, expected duration and `excess` of that."""

    plans: Integers
    losses: Floats
    durations: Floats
    excess: Floats

    @classmethod
    def joined(cls, *parts: "EvaluatedPlans") -> "EvaluatedPlans":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def best(self, count: int = 1) -> "EvaluatedPlans":
        """Of those within the limit, the lowest losses. If there are none, the nearest to it."""
        losses = np.where(np.isnan(self.losses), np.inf, self.losses)
        order = np.lexsort((self.durations, np.round(np.log(losses) / _TIE), self.excess))
        return EvaluatedPlans._make(field[order[:count]] for field in self)

    def beats(self, other: "EvaluatedPlans") -> bool:
        """For one plan each."""
        ours, theirs = np.nan_to_num([self.losses[0], other.losses[0]], nan=np.inf, posinf=np.inf)
        if self.excess[0] == other.excess[0]:
            return bool(ours < theirs * (1 - _TIE))
        return bool(self.excess[0] < other.excess[0])


Evaluate = Callable[[Integers], EvaluatedPlans]


class Budget(NamedTuple):
    """How many plans may be tried in all, and how many at each step of a local search."""

    plans: int
    neighbours: int


def count_plans(spare: int, failures: int) -> int:
    return math.comb(spare + failures - 1, spare)


def every_plan(spare: int, failures: int) -> Integers:
    bars = combinations(range(spare + failures - 1), failures - 1)
    places = np.fromiter(chain.from_iterable(bars), int).reshape(count_plans(spare, failures), -1)
    return np.diff(places, prepend=-1, append=spare + failures - 1) - 1


def usual_plans(spare: int, failures: int) -> dict[str, Integers]:
    """If the removals cannot be equal, the earlier ones are larger by 1."""
    first, last = spare * np.eye(failures, dtype=int)[[0, -1]]
    equal = spare // failures + (np.arange(failures) < spare % failures)
    return {"all first": first, "all last": last, "equal": equal}


def search(
    judge: Evaluate, spare: int, failures: int, budget: Budget, stream: np.random.Generator
) -> tuple[EvaluatedPlans, bool]:
    """All that was tried, and whether that is every plan."""
    if count_plans(spare, failures) <= budget.plans:
        return judge(every_plan(spare, failures)), True
    return local_search(judge, spare, failures, budget, stream), False


def local_search(
    judge: Evaluate, spare: int, failures: int, budget: Budget, stream: np.random.Generator
) -> EvaluatedPlans:
    """Descend from the best of the usual plans and of those that withdraw all at one failure."""
    places = np.unique(np.linspace(0, failures - 1, budget.neighbours // 4).round().astype(int))
    single = spare * (places[:, None] == np.arange(failures))
    tried = [judge(np.unique([*usual_plans(spare, failures).values(), *single], axis=0))]
    left, visited = budget.plans, set()
    for start in zip(*tried[0].best(_STARTS), strict=True):
        here = EvaluatedPlans(*(field[None] for field in start))
        # Along a limit on the duration, only two moves at once can gain.
        moves = 1
        while moves <= 2 and left > 0 and (key := (moves, *here.plans[0])) not in visited:
            visited.add(key)
            tried.append(judge(_neighbours(here.plans[0], moves, budget.neighbours, stream)))
            left, found = left - len(tried[-1].plans), tried[-1].best()
            here, moves = (found, 1) if found.beats(here) else (here, moves + 1)
    return EvaluatedPlans.joined(*tried)


def _neighbours(plan: Integers, moves: int, most: int, stream: np.random.Generator) -> Integers:
    """Plans that move some units from one failure to another, once or twice."""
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
