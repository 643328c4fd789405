"""Search a test's stopping times together with its removals."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.censoring.generate.laws import Law
from lifetest.errors import InputError
from lifetest.planning.evaluation import PlanEvaluator
from lifetest.planning.search import EvaluatedPlans, usual_plans

# Times move on the scale of the log cumulative hazard, within these limits.
_EARLIEST, _LATEST = -30.0, 3.0
_STEPS = 2.0 ** -np.arange(-1, 10)
_ROUNDS, _KEPT_PLANS = 4, 40


def best_times(
    contest_at: Callable[[Mapping[str, float]], PlanEvaluator],
    first: Mapping[str, float],
    names: Sequence[str],
    law: Law,
    plans_of: Callable[[PlanEvaluator], EvaluatedPlans],
) -> dict[str, float]:
    """From the `first` times, move the named ones and then choose the removals, in turn."""

    def times_at(levels: Floats) -> dict[str, float]:
        return {**first, **dict(zip(names, law.times_at(np.exp(levels)).tolist(), strict=True))}

    def judged(levels: Floats, plans: Integers) -> EvaluatedPlans | None:
        # The times may fall out of order.
        with suppress(InputError):
            return contest_at(times_at(levels))(plans).best()
        return None

    start = law.model.cumulative_hazard(law.u, [first[name] for name in names])
    levels = np.log(start).clip(_EARLIEST, _LATEST)
    moves = np.unique(np.vstack([np.eye(len(names)), np.ones(len(names))]), axis=0)
    for _ in range(_ROUNDS):
        contest, earlier = contest_at(times_at(levels)), levels
        tried = plans_of(contest)
        usual = usual_plans(contest.spare, contest.test["failures"]).values()
        is_rich = contest.ranked and len(tried.plans) > 1
        plans = (
            np.vstack([tried.best(_KEPT_PLANS).plans, *usual]) if is_rich else tried.best().plans
        )
        best = tried.best()
        for step in _STEPS:
            pending = [*moves, *-moves]
            while pending:
                moved = (levels + step * (move := pending.pop())).clip(_EARLIEST, _LATEST)
                if (found := judged(moved, plans)) and found.beats(best):
                    levels, best = moved, found
                    pending.append(move)
        if np.array_equal(levels, earlier):
            break
    return times_at(levels)
