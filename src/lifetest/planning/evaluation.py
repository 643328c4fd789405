"""Judge the plans of one test by a criterion, exactly or with common random numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.censoring.design import LifeTest, sizes_of
from lifetest.errors import InputError
from lifetest.planning.criteria import Criterion
from lifetest.planning.expectation import Expectation
from lifetest.planning.failure_information import GroupOnTest
from lifetest.planning.order_statistics import OrderStatisticMixture, is_order_statistic_mixture
from lifetest.planning.search import Budget, EvaluatedPlans, search
from lifetest.planning.simulated import by_simulation

# An exact plan costs its units times its failures. A search may spend so much, a part at a time.
_WORK, _WORK_AT_ONCE, _MOST_PLANS, _MOST_NEIGHBOURS = 3e8, 3_000_000, 300_000, 3000
_SIMULATED = Budget(plans=300, neighbours=40)
_RUNS_IN_SEARCH, RUNS = 2, 20


def with_plan(test: LifeTest, plan: Integers) -> LifeTest:
    """The last removal is whatever is left."""
    fixed = test | {"removals": plan[:-1].tolist()}
    fixed.pop("optimal", None)
    return fixed


@dataclass(frozen=True)
class PlanEvaluator:
    """`elsewhere` is the information that other groups' tests add."""

    test: LifeTest
    criterion: Criterion
    max_duration: float = np.inf
    seed: int = 1
    elsewhere: Floats | float = 0.0

    @property
    def spare(self) -> int:
        return self.test["units"] - self.test["failures"]

    @cached_property
    def ranked(self) -> OrderStatisticMixture | None:
        model, u, group = self.criterion.model, self.criterion.u, next(iter(sizes_of(self.test)))
        is_exact = is_order_statistic_mixture(self.test | {"removals": [self.spare]})
        return OrderStatisticMixture(self.test, GroupOnTest(model, u, group)) if is_exact else None

    def runs(self, plan: Integers, numbers: range) -> Expectation:
        """One row if it is exact. Each number is the same run for every plan."""
        if self.ranked:
            return self.ranked.expectation(plan[None, :-1])
        streams = [np.random.default_rng([self.seed, number]) for number in numbers]
        return by_simulation(
            with_plan(self.test, plan), self.criterion.model, self.criterion.u, streams
        )

    def __call__(self, plans: Integers) -> EvaluatedPlans:
        if self.ranked:
            parts = np.array_split(plans[:, :-1], 1 + len(plans) * self._work // _WORK_AT_ONCE)
            found = [self.ranked.expectation(part) for part in parts if len(part)]
        else:
            runs = (self.runs(plan, range(_RUNS_IN_SEARCH)) for plan in plans)
            found = [Expectation(*(f.mean(axis=0, keepdims=True) for f in each)) for each in runs]
        information, _, durations, _ = map(np.concatenate, zip(*found, strict=True))
        if not np.isfinite(information).all() or self.criterion.model.corners:
            raise InputError(
                "the expected information does not exist, or lies too near an end of the support "
                "to be computed. Try other true values, or a test that stops sooner."
            )
        losses = self.criterion.losses(self.criterion.values(information + self.elsewhere))
        durations = np.where(np.isnan(durations), np.inf, durations)
        return EvaluatedPlans(plans, losses, durations, np.fmax(durations - self.max_duration, 0))

    @property
    def _work(self) -> int:
        seen = self.ranked.most_seen if self.ranked else 0
        return self.test["units"] * seen

    @property
    def budget(self) -> Budget:
        if not self.ranked:
            return _SIMULATED
        plans = int(min(_MOST_PLANS, _WORK / self._work))
        return Budget(plans, int(np.clip(plans // 40, 12, _MOST_NEIGHBOURS)))

    def searched(self) -> tuple[EvaluatedPlans, bool]:
        stream = np.random.default_rng(self.seed)
        return search(self, self.spare, self.test["failures"], self.budget, stream)


def best_plan(tried: EvaluatedPlans, contest: PlanEvaluator) -> Integers:
    best, label = tried.best(), contest.criterion.label
    if np.isnan(tried.losses).all():
        raise InputError(
            f"{label} has no value under any plan, since the test cannot tell the parameters "
            "apart. Use fewer parameters, or more failures."
        )
    if best.excess[0]:
        raise InputError(
            f"no plan is expected to end within {contest.max_duration:g}; the quickest takes "
            f"{best.durations[0]:.4g}. Allow more time, more units or fewer failures."
        )
    return best.plans[0]
