"""The search for a plan, against enumeration and against closed forms."""

import itertools
import json
import re
import shlex
from pathlib import Path

import engine
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import lifetest
from lifetest.censoring.design import define_life_test
from lifetest.cli import app
from lifetest.planning.criteria import Criterion
from lifetest.planning.evaluation import PlanEvaluator
from lifetest.planning.sample_size import scaled_plan
from lifetest.planning.search import every_plan, local_search

WEIBULL, GUESS = lifetest.Distribution("weibull"), {"shape": 1.5, "scale": 10}
CRITERIA = ("O1", "O2", "O3", "O4(0.1)", "reliability(1)")


def test_every_plan_is_listed_once():
    right = {plan for plan in itertools.product(range(5), repeat=3) if sum(plan) == 4}
    assert sorted(map(tuple, every_plan(4, 3).tolist())) == sorted(right)
    assert every_plan(4, 1).tolist() == [[4]] and every_plan(0, 2).tolist() == [[0, 0]]


@pytest.mark.slow
def test_the_local_search_finds_the_best_plan_in_95_of_100_cases():
    found = 0
    for seed in range(100):
        random = np.random.default_rng(seed)
        name = random.choice(["weibull", "lognormal", "generalized_exponential", "burr"])
        quantities = engine.quantities(str(name), *CRITERIA)
        u = random.normal(0.3, 0.4, 2)
        n, m = int(random.integers(10, 21)), int(random.integers(3, 7))
        factors = {"n": float(n), "m": float(m), "T": float(quantities.model.inverse_hazard(u, 1))}
        kind = "progressive_type2" if seed % 4 else "type1_progressive_hybrid"
        test = define_life_test(kind, {}, {"1": n - m}, factors)
        evaluator = PlanEvaluator(test, Criterion(quantities, seed % len(CRITERIA), u))
        with np.errstate(all="ignore"):
            if seed % 3 == 0:
                limit = np.quantile(
                    evaluator(every_plan(n - m, m)).durations, random.uniform(0.05, 0.9)
                )
                evaluator = PlanEvaluator(test, evaluator.criterion, limit)
            best = evaluator(every_plan(n - m, m)).best()
            ours = local_search(evaluator, n - m, m, evaluator.budget, random).best()
        found += not ours.excess[0] and ours.losses[0] <= 1.001 * best.losses[0]
    assert found >= 95


def test_every_plan_of_an_exponential_ties_and_the_quickest_wins():
    found = lifetest.plan(
        "exponential", {"rate": 2}, 9, 4, criterion="rate", precision={"rate": "10%"}
    )
    report = found.to_dict()
    assert found.removals == [0, 0, 0, 5] and found.value == pytest.approx(4 / 4)
    assert [row["efficiency"] for row in report["plans"]] == pytest.approx([1] * 4)
    # 100 failures are needed, and they are four ninths of the units, rounded up.
    assert [report["sizes"][0][key] for key in ("units", "failures")] == pytest.approx([223, 100])


def test_a_stopping_time_is_put_where_the_duration_meets_its_limit():
    options = {"censoring": "type1", "search": ["T"], "max_duration": 0.3, "criterion": "rate"}
    report = lifetest.plan("exponential", {"rate": 2}, 40, **options).to_dict()
    assert report["factors"]["T"] == pytest.approx(0.3, rel=3e-3) and report["duration"] <= 0.3
    assert report["value"] == pytest.approx(4 / (40 * -np.expm1(-0.6)), rel=3e-3)


def test_searching_the_time_with_the_removals_beats_each_time_on_a_grid():
    options = {"censoring": "type1_progressive_hybrid", "max_duration": 9}
    ours = lifetest.plan(WEIBULL, GUESS, 10, 4, search=["T"], **options).value
    grid = [
        lifetest.plan(WEIBULL, GUESS, 10, 4, factors={"T": T}, **options).value
        for T in (6, 9, 11, 15, 30)
    ]
    assert ours <= 1.01 * min(grid)


def test_a_scheme_that_needs_simulation_gives_its_error():
    options = {"censoring": "adaptive_type2_progressive", "factors": {"T": 1e6}}
    simulated, exact = (lifetest.plan(WEIBULL, GUESS, 6, 2, **each) for each in (options, {}))
    assert simulated.removals == exact.removals
    assert 0 < abs(simulated.value - exact.value) < 4 * simulated.to_dict()["mcse"]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 9), min_size=1, max_size=8), st.integers(1, 300))
def test_a_scaled_plan_uses_all_the_units(plan, units):
    found = scaled_plan(np.array(plan), units)
    assert found.min() >= 0 and found.sum() + len(found) == units


@pytest.mark.parametrize(
    ("law", "truth", "more", "message"),
    [
        (
            "new_weibull_pareto",
            {"delta": 1, "beta": 2, "theta": 1},
            {},
            "cannot tell the parameters",
        ),
        (
            {"parameters": ["a", "b"], "survival": "exp(-a * b * x)"},
            {"a": 1, "b": 2},
            {},
            "cannot tell",
        ),
        (
            {"parameters": ["a", "m"], "survival": "(m / x)^a"},
            {"a": 1, "m": 2},
            {},
            "no parameter moves",
        ),
        (WEIBULL, GUESS, {"max_duration": 1}, "no plan is expected to end within 1; the quickest"),
        (WEIBULL, GUESS, {"censoring": "type1_hybrid"}, "type1_hybrid needs T"),
        (WEIBULL, GUESS, {"factors": {"T": 3}}, "has no T"),
        (WEIBULL, GUESS, {"censoring": "type1_hybrid", "search": ["T"]}, "Give a limit"),
        (WEIBULL, GUESS, {"criterion": "O5"}, "criterion: .*unknown name 'O5'"),
        (WEIBULL, GUESS, {"precision": {"shape": 1e-9}}, "no test of up to 100,000 units"),
        (WEIBULL, {"shape": 1}, {}, "scale: it has no true value"),
    ],
)
def test_a_question_with_no_answer_is_refused(law, truth, more, message):
    law = lifetest.Distribution(**law) if isinstance(law, dict) else law
    with pytest.raises(lifetest.InputError, match=message):
        lifetest.plan(law, truth, 10, 4, **more)


def test_the_manuals_example_prints_what_the_manual_shows(tmp_path):
    page = (Path(__file__).parents[2] / "docs/reference/planning.md").read_text()
    command, shown = (
        re.search(rf"```{kind}\n(.*?)```", page, re.DOTALL)[1] for kind in ("sh", "text")
    )
    arguments = shlex.split(command.replace("\\\n", ""))[1:]
    assert CliRunner().invoke(app, arguments).output == shown
    done = CliRunner().invoke(app, [*arguments, "--json", "--plot", str(tmp_path / "plans.svg")])
    assert len(json.loads(done.output)["removals"]) == 8 and (tmp_path / "plans.svg").stat().st_size


def test_a_larger_test_keeps_the_limit_on_its_duration():
    found = lifetest.plan(WEIBULL, GUESS, 10, 4, max_duration=14, precision={"shape": "10%"})
    (size,), random = found.to_dict()["sizes"], np.random.default_rng(1)
    at_risk = (np.array(size["removals"]) + 1)[::-1].cumsum()
    ends = 10 * (random.exponential(size=(20_000, len(at_risk))) @ (1 / at_risk)) ** (1 / 1.5)
    assert size["duration"] == pytest.approx(ends.mean(), rel=0.01) and size["duration"] <= 14
    assert size["se"] <= 0.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("censoring", "search", "limit"), [("type1_hybrid", ["T"], 6), ("type2", [], 6.3)]
)
def test_a_larger_test_that_would_last_too_long_stops_sooner(censoring, search, limit):
    # With 20 units the eighth failure is expected at 6.19, and with many that share's at 6.39.
    asked = {"search": search, "max_duration": limit, "precision": {"shape": "10%"}}
    found = lifetest.plan(WEIBULL, GUESS, 20, 8, censoring=censoring, **asked)
    (size,) = found.to_dict()["sizes"]
    last, stop = int(size["factors"]["m"]), size["factors"].get("T", np.inf)
    times = np.sort(10 * np.random.default_rng(1).weibull(1.5, (4000, size["units"])))
    ends = np.minimum(times[:, last - 1 : last], stop)
    assert size["duration"] == pytest.approx(ends.mean(), rel=0.005) and size["duration"] <= limit
    # The information is the covariance of the score, here for the shape and the log of the scale.
    failed, hazards = times <= ends, (np.minimum(times, ends) / 10) ** 1.5
    scores = [(failed + (failed - hazards) * np.log(hazards)) / 1.5, 1.5 * (hazards - failed)]
    se = np.linalg.inv(np.cov(np.sum(scores, axis=2)))[0, 0] ** 0.5
    assert size["se"] == pytest.approx(se, rel=0.04) and 0.148 < size["se"] <= 0.15
    assert f"with m = {last}" in repr(found)


def test_times_that_round_onto_the_end_of_the_support_still_count():
    law = lifetest.Distribution(parameters=["b"], survival="(1 - x)^b", support=[0, 1])
    assert lifetest.plan(law, {"b": 0.5}, 20, 20, criterion="b").value == pytest.approx(0.25 / 20)
    with pytest.raises(lifetest.InputError, match="too near an end of the support"):
        lifetest.plan(law, {"b": 0.05}, 20, 4, criterion="b")


def test_a_very_short_limit_gets_a_very_early_stop():
    found = lifetest.plan(WEIBULL, GUESS, 20, censoring="type1", search=["T"], max_duration=0.02)
    assert found.to_dict()["factors"]["T"] == pytest.approx(0.02, rel=3e-3)
