"""The best plan for one life test, beside the usual ones: what `lifetest plan` reports."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifetest.arrays import Integers
from lifetest.censoring.design import define_life_test
from lifetest.censoring.generate.laws import Law
from lifetest.censoring.schemes.presets import INSPECTED, MAX_UNITS, formulas_of, takes_removals
from lifetest.errors import InputError, located, unknown
from lifetest.models.quantities import Quantities
from lifetest.models.spec.formula import names_in, parse
from lifetest.planning.criteria import Criterion
from lifetest.planning.evaluation import RUNS, PlanEvaluator, best_plan
from lifetest.planning.information import pseudo_values
from lifetest.planning.sample_size import SampleSize, smallest_sample_size, with_deferred_removals
from lifetest.planning.search import EvaluatedPlans, count_plans, usual_plans
from lifetest.planning.stopping_times import best_times

_TIMES = ("time", "first_time", "last_time", "removals_until")


@dataclass(frozen=True)
class PlanningProblem:
    """The first of the `quantities` is the criterion. Each other has a wanted standard error.

    `factors` hold n, m and any times, of which those in `search` are free.
    """

    quantities: Quantities
    truth: Sequence[float]
    censoring: str
    factors: Mapping[str, float]
    max_duration: float = math.inf
    search: Sequence[str] = ()
    wanted: Sequence[float] = field(default_factory=list)
    seed: int = 1

    def criterion(self, index: int) -> Criterion:
        return Criterion(self.quantities, index, self.quantities.model.to_working(self.truth))

    def contest(self, criterion: Criterion, factors: Mapping[str, float]) -> PlanEvaluator:
        removals = {"failures": "units - failures"} if takes_removals(self.censoring) else None
        test = define_life_test(self.censoring, {}, removals, factors)
        return PlanEvaluator(test, criterion, self.max_duration, self.seed)

    def tried(self, contest: PlanEvaluator) -> tuple[EvaluatedPlans, bool]:
        if takes_removals(self.censoring):
            return contest.searched()
        return contest(usual_plans(contest.spare, contest.test["failures"])["all last"][None]), True


def advise(question: PlanningProblem) -> tuple[dict[str, Any], EvaluatedPlans]:
    criterion, factors = question.criterion(0), _first_factors(question)
    if question.search:
        factors = best_times(
            lambda times: question.contest(criterion, times),
            factors,
            question.search,
            Law(criterion.model, criterion.u),
            lambda contest: question.tried(contest)[0],
        )
    contest = question.contest(criterion, factors)
    tried, is_whole = question.tried(contest)
    best, failures = best_plan(tried, contest), contest.test["failures"]
    usual = usual_plans(contest.spare, failures) if takes_removals(question.censoring) else {}
    rows = [_row(contest, name, plan) for name, plan in {"best": best, **usual}.items()]
    losses = criterion.losses(np.array([row["value"] for row in rows]))
    for row, loss in zip(rows, losses, strict=True):
        row["efficiency"] = float(losses[0] / loss)
    report = {key: rows[0][key] for key in ("removals", "value", "mcse", "duration")}
    report |= {
        "criterion": criterion.label if criterion.name else f"the variance of {criterion.label}",
        "censoring": question.censoring,
        "factors": dict(factors),
        "searched": list(question.search),
        "max_duration": question.max_duration,
        "search": "exhaustive" if is_whole else "local",
        "plans_tried": len(np.unique(tried.plans, axis=0)),
        "plans_possible": count_plans(contest.spare, failures) if usual else 1,
        "plans": rows,
        "sizes": [_size(question, index, factors, best) for index in range(len(question.wanted))],
    }
    return report, tried._replace(losses=tried.losses / losses[0])


def _first_factors(question: PlanningProblem) -> dict[str, float]:
    """A time that is searched needs no value. It then starts in the bulk of the lifetimes."""
    if question.censoring in INSPECTED:
        raise InputError("removals at inspections are not searched. Compare them in a study.")
    with located("censoring"):
        formulas = formulas_of(question.censoring, {})
    times = [name for key in _TIMES if key in formulas for name in names_in(parse(formulas[key]))]
    used = {
        name for key, text in formulas.items() if key != "stop" for name in names_in(parse(text))
    }
    for name in (name for name in question.factors if name not in used - formulas.keys()):
        raise InputError(
            f"{question.censoring} has no {'`failures`' if name == 'm' else name}. Leave it out."
        )
    for name in (name for name in question.search if name not in times):
        raise unknown(f"time of {question.censoring}", name, times)
    if question.search and math.isinf(question.max_duration):
        raise InputError("a later stop always tells more. Give a limit on the expected duration.")
    model = question.quantities.model
    starts = model.inverse_hazard(model.to_working(question.truth), np.linspace(0.3, 1, len(times)))
    factors = {
        name: time
        for name, time in zip(times, starts.tolist(), strict=True)
        if name in question.search
    }
    factors |= question.factors
    for name in sorted(used - {*factors, *formulas}):
        raise InputError(
            f"{question.censoring} needs {'`failures`' if name == 'm' else name}. Give it."
        )
    return factors


def _row(contest: PlanEvaluator, name: str, plan: Integers) -> dict[str, Any]:
    """The search chose on other runs than these, so its luck does not flatter the winner."""
    runs = contest.runs(plan, range(RUNS, 2 * RUNS))
    values = pseudo_values(contest.criterion.values, runs.information)
    return {
        "plan": name,
        "removals": plan.tolist(),
        "value": float(values.mean()),
        "mcse": float(values.std(ddof=1) / math.sqrt(RUNS)) if len(values) > 1 else 0.0,
        "duration": float(runs.duration.mean()),
        "failures": float(runs.failures.mean()),
    }


def _size(
    question: PlanningProblem, index: int, factors: Mapping[str, float], plan: Integers
) -> dict[str, Any]:
    criterion, wanted = question.criterion(index + 1), question.wanted[index]

    def size_of(scaled: Integers) -> SampleSize:
        units = int(scaled.sum()) + len(scaled)
        # Too few units may not suit the scheme, or the limit.
        with suppress(InputError):
            contest = question.contest(
                criterion, {**factors, "n": float(units), "m": float(len(scaled))}
            )
            if math.isfinite(question.max_duration):
                tried = contest(
                    with_deferred_removals(scaled)
                    if takes_removals(question.censoring)
                    else scaled[None]
                )
                scaled = best_plan(
                    tried._replace(losses=np.arange(1.0, len(tried.plans) + 1)), contest
                )
            row = _row(contest, "", scaled)
            return SampleSize(
                units, row["removals"], row["value"] ** 0.5, row["failures"], row["duration"]
            )
        return SampleSize(units, scaled.tolist(), math.nan)

    own = size_of(plan)
    is_within = own.units * (own.se / wanted) ** 2 < MAX_UNITS
    if not is_within or math.isnan((found := smallest_sample_size(wanted, plan, size_of)).se):
        limit = " within the limit" if math.isfinite(question.max_duration) else ""
        raise InputError(
            f"no test of up to {MAX_UNITS:,} units like this one gives {criterion.label} a "
            f"standard error of {wanted:g}{limit}. Ask for less."
        )
    return {"quantity": criterion.label, "wanted": wanted, **found._asdict()}
