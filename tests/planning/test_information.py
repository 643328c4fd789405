"""Expected information, against closed forms and the variance of the simulated score."""

import numpy as np
import pytest
from formulas import scenarios, simulated
from scipy import stats

from lifetest.censoring.by_term import group_by_term
from lifetest.censoring.design import tests_of as each_test
from lifetest.censoring.life_test import simulate
from lifetest.censoring.observations import as_observations
from lifetest.censoring.schemes.presets import PRESETS
from lifetest.inference.likelihood import log_likelihood
from lifetest.planning.information import expectation_of
from lifetest.planning.simulated import by_simulation
from lifetest.simulation.one_test import sampling_model
from lifetest.simulation.streams import streams

WEIBULL = "distribution: weibull\ntruth: {shape: 1.7, scale: 2}\n"
FACTORS = "scenarios: [{n: 16, m: 9, k: 3, T: 1.7, T1: 1.2, T2: 2.2}]\n"
AT_FAILURES = "removals: {1: 2, 4: 3, m: 2}\n"
INSPECTED = "censoring: {kind: %s, inspections: [0.7, 1.5, 3]}\nremovals: %s\n"
CAUSES = "distribution: weibull\ncauses: [a, b]\n"
CAUSES += "truth: {shape_a: 0.8, shape_b: 2.5, scale_a: 4, scale_b: 2}\n"
STEP = 'distribution: weibull\nlink: {x: "min(x, 1) + speed * max(x - 1, 0)"}\n'
STRESSES = "distribution: lognormal\nlink: {mu: a + b * z}\ngroups: {low: {z: 1}, high: {z: 3}}\n"
JOINT = "distribution: exponential\ngroups: {a: {n: 9}, b: {n: 7}}\njoint: pooled\n"
TYPE2 = f"censoring: progressive_type2\n{AT_FAILURES}"
DESIGNS = {
    kind: f"{WEIBULL}censoring: {kind}\n{AT_FAILURES * ('progressive' in kind)}" for kind in PRESETS
} | {
    "progressive_type1": WEIBULL + INSPECTED % ("progressive_type1", "[2, 5]"),
    "progressive_interval": WEIBULL + INSPECTED % ("progressive_interval", "{share: [0.3, 0.5]}"),
    "binomial": f"{WEIBULL}censoring: progressive_type2\nremovals: {{binomial: 0.3}}\n",
    "unobserved": f"{WEIBULL}censoring: type2\nunobserved: 3\n",
    "dropout": f"{WEIBULL}{TYPE2}dropout: {{distribution: exponential, truth: {{rate: 0.2}}}}\n",
    "causes": CAUSES + TYPE2,
    "inspected causes": CAUSES + INSPECTED % ("progressive_interval", "[2, 1]"),
    "step stress": STEP + "truth: {shape: 1.7, scale: 2, speed: 2}\n" + TYPE2,
    "stresses": STRESSES + "truth: {a: 1, b: -0.3, sigma: 0.7}\ncensoring: type1_hybrid\n",
    "random stresses": STRESSES
    + "truth: {a: 1, b: -0.3, sigma: 0.7}\n"
    + "censoring: progressive_type2\nremovals: {uniform: true}\n",
    "joint": JOINT + "truth: {rate_a: 1, rate_b: 0.5}\n" + TYPE2,
}


def parts_of(text):
    (scenario,) = scenarios(f"title: A plan\n{text}")
    model = sampling_model(scenario.distribution)
    return scenario.life_test, model, model.to_working(scenario.truth)


def expected(test, model, u):
    with np.errstate(all="ignore"):
        return expectation_of(test, model, u, lambda: streams(1, "design", range(8)))


def mean_and_variance(runs):
    return runs.mean(axis=0), runs.var(axis=0, ddof=1) / len(runs) if len(runs) > 1 else 0


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_the_information_is_the_variance_of_the_simulated_score(name):
    design, model, u = parts_of(DESIGNS[name] + FACTORS)
    found = [expected(test, model, u) for test in each_test(design)]
    with np.errstate(all="ignore"):
        observed = simulate(design, model, model.to_natural(u), [np.random.default_rng(2)] * 20_000)
        scores = log_likelihood(
            model, group_by_term(model, observed), np.tile(u, (observed.size, 1)), 1
        )[1]
    rows = as_observations(observed)
    for pair in (
        (sum(each.information for each in found), scores[:, :, None] * scores[:, None]),
        (sum(each.failures for each in found), (rows.counts * np.isfinite(rows.upper)).sum(axis=1)),
    ):
        (ours, first), (theirs, second) = map(mean_and_variance, pair)
        assert (np.abs(ours - theirs) <= 4.5 * np.sqrt(first + second) + 1e-8).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in DESIGNS if "hybrid" in name or name == "type1"])
def test_the_exact_duration_and_stops_are_those_of_simulated_tests(name):
    test, model, u = parts_of(DESIGNS[name] + FACTORS)
    exact = expected(test, model, u)
    with np.errstate(all="ignore"):
        runs = by_simulation(test, model, u, streams(3, "design", range(20)))
    assert len(exact.duration) == 1 and exact.stops.sum() == pytest.approx(1)
    for ours, theirs in zip(exact[2:], runs[2:], strict=True):
        assert (np.abs(ours[0] - theirs.mean(axis=0)) < 4.5 * stats.sem(theirs) + 2e-4).all()


@pytest.mark.parametrize(("n", "m"), [(7, 1), (30, 12), (600, 200)])
def test_the_exponential_has_its_closed_form(n, m):
    plan = np.random.default_rng(n).multinomial(n - m, np.full(m, 1 / m))
    text = f"distribution: exponential\ntruth: {{rate: 4}}\nremovals: {plan.tolist()}\n"
    text += f"censoring: progressive_type2\nscenarios: [{{n: {n}, m: {m}}}]"
    found, at_risk = expected(*parts_of(text)), (plan + 1)[::-1].cumsum()
    assert [found.information.item(), *found.failures] == pytest.approx([m, m], rel=1e-9)
    assert found.duration == pytest.approx((1 / at_risk).sum() / 4, rel=1e-9)


def design_rows(text):
    (scenario,) = scenarios(f"title: A plan\nmethods: [design]\nreplications: 2\n{text}")
    return {
        label: estimate.values[:, index, 0]
        for output, estimate in simulated(scenario, by_name=False)[1].items()
        if output.name == "design"
        for index, label in enumerate(output.quantities)
    }


def test_a_complete_weibull_sample_has_the_textbooks_errors():
    rows = design_rows(f"{WEIBULL}scenarios: [{{n: 50}}]\nquantities: [shape, scale, O2]")
    errors = [1.7 * (6 / np.pi**2 / 50) ** 0.5, 2 / 1.7 * (1.108665 / 50) ** 0.5]
    found = [rows[label].item() for label in ("shape", "scale", "O2")]
    assert found == pytest.approx([*errors, np.square(errors).sum()], rel=1e-6)


def test_a_simulated_criterion_has_the_monte_carlo_error_of_its_runs():
    text = f"{WEIBULL}censoring: progressive_type2\nquantities: [shape, O3]\n{FACTORS}removals: "
    exact, runs = (design_rows(text + plan)["O3"] for plan in ("{1: 7}", "{binomial: 1}"))
    assert 0 < stats.sem(runs) < 0.01 * exact and abs(runs.mean() - exact) < 4 * stats.sem(runs)


@pytest.mark.parametrize(("plan", "is_finite"), [("{1: 4}", False), ("{m: 4}", True)])
def test_an_endless_wait_has_no_expected_duration(plan, is_finite):
    text = "distribution: {parameters: [a], survival: (1 + x)^-a}\ntruth: {a: 0.8}\n"
    rows = design_rows(
        text + f"censoring: progressive_type2\nremovals: {plan}\nscenarios: [{{n: 8, m: 4}}]"
    )
    right = np.prod([k / (k - 1 / 0.8) for k in range(5, 9)]) - 1 if is_finite else np.nan
    assert rows["duration"].item() == pytest.approx(right, nan_ok=True)
    assert rows["a"].item() == pytest.approx(0.4)
