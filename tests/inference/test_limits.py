"""Limits keep their width and their range where a value underflows or a gradient is zero."""

import engine
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import lifetest
from lifetest.censoring.sample import Samples
from lifetest.inference.mle import FLAT, fit
from lifetest.inference.status import usable
from lifetest.inference.thresholds import NOT_NORMAL, rests_on_steep_end

FILES = engine.DATA / "faults" / "limits"
Z = stats.norm.ppf(0.975)


def limits_of(found):
    return {row["quantity"]: [row["lower"], row["upper"]] for row in found.to_dict()["quantities"]}


def answers(name, samples, *formulas, methods=("transformed_wald", "profile")):
    found = engine.answers(name, samples, "flat", ["mle", *methods], formulas)
    return {method: found[method, "estimate"] for method in ("mle", *methods)}


def test_log_log_limits_survive_underflow():
    data = pd.read_csv(FILES / "three_failures.csv")
    times = [1e-40, 10, 20, 1000, 1100, 1200]
    found = lifetest.fit(
        data, "weibull", quantities=[f"F{i}=1-reliability({t})" for i, t in enumerate(times)]
    )
    k, scale = found.estimates["shape"], found.estimates["scale"]
    for index, time in enumerate(times):
        # The observed information of log H(time) and the shape, in closed form.
        hazards, logs = data["count"] * (data.time / scale) ** k, np.log(data.time / time)
        cross = hazards @ logs
        information = [[hazards.sum(), cross], [cross, 3 / k**2 + hazards @ logs**2]]
        margins = Z * np.linalg.inv(information)[0, 0] ** 0.5 * np.array([-1, 1])
        expected = -np.expm1(-np.exp(k * np.log(time / scale) + margins))
        assert limits_of(found)[f"F{index}"] == pytest.approx(expected, rel=1e-6, abs=0)
    assert limits_of(found)["F5"][0] == pytest.approx(1 - 0.850354, abs=1e-5)


def test_profile_limits_survive_underflow():
    # From Nelder-Mead's profile of log H, with the shape as the other parameter.
    upper = {750: 0.586176, 800: 0.516851, 900: 0.387559, 1100: 0.185796, 1200: 0.117932}
    quantities = [f"reliability({time})" for time in (10, *upper)]
    found = lifetest.fit(
        FILES / "three_failures.csv", "weibull", quantities=quantities, intervals="profile"
    )
    early, *late = (limits_of(found)[label] for label in quantities)
    assert early == pytest.approx([0.9999826, 1], abs=1e-7)
    assert np.array(late) == pytest.approx(np.array([[0, r] for r in upper.values()]), abs=2e-6)
    assert not found.to_dict()["notes"]


@pytest.mark.slow
def test_a_time_below_the_fitted_threshold_has_profile_limits():
    times = pd.read_csv(FILES / "threshold.csv").time.to_numpy()
    formulas = "reliability(7.5)", "hazard(7.5)", "reliability(7.8)", "reliability(3)"
    found = answers("threshold_weibull", Samples.single(times), *formulas, methods=["profile"])
    reliability, hazard, later, early = found["profile"].values[0]
    assert not found["profile"].status.any()
    # From SciPy's profile with the scale solved from R(7.5).
    assert reliability == pytest.approx([0.957825, 1], abs=1e-6)
    # The threshold's own limits are 3.45 and 8.09.
    assert later[0] < reliability[0] and later[1] == 1 and early.tolist() == [1, 1]

    def loss(start, shape, scale):
        return -stats.weibull_min.logpdf(times, shape, start, scale).sum()

    def with_hazard_held(v):
        start, shape = v
        return loss(*v, (shape * (7.5 - start) ** (shape - 1) / hazard[1]) ** (1 / shape))

    best = optimize.minimize(lambda v: loss(*v), [7, 2, 8], method="Nelder-Mead").fun
    held = optimize.minimize(with_hazard_held, [6, 2.5], method="Nelder-Mead").fun
    assert hazard[0] == 0 and 2 * (held - best) == pytest.approx(Z**2, abs=1e-3)


def test_a_flat_piece_of_a_formula_is_no_constant():
    samples = Samples.single(np.array([0.4, 0.9, 1.3, 2.4]))
    formulas = (
        "rate",
        "max(0, rate - 1)",
        "max(0, rate - 0.5)",
        "min(rate, 0.7)",
        "max(rate, 9)",
        "cv",
    )
    found = answers("exponential", samples, *formulas, methods=["profile", "wald"])
    (low, high), *others = found["profile"].values[0]
    expected = [[0, high - 1], [0, high - 0.5], [low, 0.7], [9, 9], [1, 1]]
    assert np.array(others) == pytest.approx(np.array(expected), abs=1e-6)
    assert not found["profile"].status.any()
    assert found["wald"].status[0].tolist() == [0, FLAT, 0, FLAT, FLAT, 0]


def test_a_formula_has_limits_within_its_range():
    found = lifetest.fit(
        FILES / "oven.csv",
        "lognormal",
        link={"mu": "b0 + b1 * 11605 / (celsius + 273.15)"},
        at={"celsius": 40},
        quantities=["af=exp(b1 * 11605 * (1 / 313.15 - 1 / 423.15))", "F=1-use.reliability(1e4)"],
    )
    limits = limits_of(found)
    factor = 11605 * (1 / 313.15 - 1 / 423.15)
    assert limits["af"] == pytest.approx(np.exp(factor * np.array(limits["b1"])))
    assert limits["af"] == pytest.approx([27.04, 2609.1], rel=2e-4)
    assert 0 < limits["F"][0] < limits["F"][1] < 1


def test_an_exponential_has_one_reliability_for_each_span_of_time():
    formulas = "reliability(2)", "reliability(902) / reliability(900)", "reliability(1)^2"
    found = answers("exponential", Samples.single(np.array([0.4, 0.9, 1.3, 1.4])), *formulas)
    for method in ("transformed_wald", "profile"):
        plain, conditional, squared = found[method].values[0]
        assert conditional == pytest.approx(plain) and squared == pytest.approx(plain)


@pytest.mark.parametrize(
    ("name", "truth", "times"),
    [
        ("weibull", [8, 1], [1e-30, 0.3, 1.5, 100]),
        ("lognormal", [0, 0.1], [1e-3, 0.8, 1.5, 100]),
        (engine.GE, [5, 2], [1e-20, 0.01, 1, 10]),
        ("inverse_weibull", [3, 1], [0.05, 0.3, 1, 100]),
    ],
)
@pytest.mark.slow
def test_a_reliability_and_its_complement_have_sound_limits(name, truth, times):
    samples = engine.draw(name, truth, 4, "type2", n=10, m=4)
    formulas = [f"{start}reliability({time})" for start in ("", "1 - ") for time in times]
    found = answers(name, samples, *formulas)
    estimates = found.pop("mle").values[..., 0]
    for limits, status, _ in found.values():
        assert not status.any()
        assert (limits[..., 0] <= estimates).all() and (estimates <= limits[..., 1]).all()
        assert (np.diff(limits) > 0).all() and (limits >= 0).all() and (limits <= 1).all()
        reliability, complement = np.split(limits, 2, axis=1)
        assert complement == pytest.approx(1 - reliability[..., ::-1], abs=1e-15)
    assert (np.diff(found["profile"].values[:, : len(times)], axis=1) <= 0).all()


def test_wald_limits_of_a_steep_threshold_are_flagged():
    times = np.stack([stats.weibull_min(k, 5, 10).rvs(300, random_state=1) for k in (1.3, 3)])
    for sample, expected in zip(times, [NOT_NORMAL, 0], strict=True):
        methods = "wald", "transformed_wald"
        found = answers(
            "threshold_weibull", Samples.single(sample), "start", "quantile(0.8)", methods=methods
        )
        for method in methods:
            assert found[method].status[0].tolist() == [expected, 0]


@pytest.mark.parametrize(
    ("law", "truth", "failures", "is_steep"),
    [
        ({"cdf": "gamma_cdf(a, (x - end) / s)"}, [5, 1.5, 1], 400, True),
        ({"cdf": "gamma_cdf(a, (x - end) / s)"}, [5, 3.5, 1], 400, False),
        ({"cdf": "normal_cdf(log((x - end) / s) / a)"}, [5, 1.2, 1], 400, False),
        ({"survival": "(1 - (x / end)^s)^a"}, [5, 1.5, 2], 400, True),
        ({"survival": "(1 - (x / end)^s)^a"}, [5, 1.5, 2], 380, False),
    ],
)
@pytest.mark.slow
def test_any_family_is_judged_by_how_its_mass_vanishes(monkeypatch, law, truth, failures, is_steep):
    name = repr(law)
    monkeypatch.setitem(engine.FORMULAS, name, {"parameters": ["end", "a", "s"], **law})
    samples, end = (
        engine.draw(name, truth, 3, "type2", n=400, m=failures),
        engine.quantities(name, "end"),
    )
    mle = fit(end.model, samples)
    assert usable(mle.status).all()
    assert (rests_on_steep_end(end, samples, mle) == is_steep).all()
