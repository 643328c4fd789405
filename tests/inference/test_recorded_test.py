"""A bootstrap repeats the test that a data file tells, against exact laws of the exponential."""

import numpy as np
import pandas as pd
import pytest
from formulas import FAULTS, scenarios, simulated
from scipy import stats

import lifetest
from lifetest.inference.bootstrap.recorded_test import recorded_test
from lifetest.models.model import Model
from lifetest.models.symbolic.generate import model_source

TWO_LOTS = FAULTS / "bootstrap" / "removed-with-groups.csv"
TAILS = np.array([0.025, 0.975])


def percentiles(data, resamples=4000, **options):
    """The limits of each quantity, and what the resamples repeated."""
    fit = lifetest.fit(
        data, "exponential", methods="bootstrap_percentile", resamples=resamples, **options
    ).to_dict()
    limits = {row["quantity"]: (row["lower"], row["upper"]) for row in fit["methods"]}
    return limits, fit["bootstrap"]["repeats"]


def chi_squared_limits(failures, exposure):
    """A resample's rate is its parent's times m / G, with G a gamma of shape m."""
    limits = stats.invgamma(failures, scale=failures**2 / exposure).ppf(TAILS)
    return pytest.approx(limits, rel=0.06)


def test_each_group_repeats_its_own_removals():
    limits, repeats = percentiles(TWO_LOTS, group="lot")
    assert repeats == "removals"
    assert limits["rate_a"] == chi_squared_limits(8, 721)
    assert limits["rate_b"] == chi_squared_limits(8, 1442)
    limits, repeats = percentiles(TWO_LOTS, group="lot", repeats="units")
    assert repeats == "units" and limits["rate_a"][1] < 0.022


def test_each_stress_repeats_its_own_removals():
    table = pd.read_csv(TWO_LOTS)
    table["volts"] = np.where(table.pop("lot") == "a", 0, 1)
    limits, _ = percentiles(table, link={"rate": "exp(b0 + b1 * volts)"})
    assert np.exp(limits["b0"]) == chi_squared_limits(8, 721)
    assert np.exp(limits["b1"]) == pytest.approx(0.5 * stats.f(16, 16).ppf(TAILS), rel=0.08)


def test_causes_are_drawn_afresh():
    table = pd.DataFrame({"time": np.arange(1.0, 25), "cause": ["wear", "shock"] * 12})
    table["removed"] = [6, *[0] * 22, 10]
    limits, _ = percentiles(table, cause="cause")
    # The failures from one cause are binomial, and independent of the exposure, which is 546.
    rng = np.random.default_rng(1)
    rates = rng.binomial(24, 0.5, 10**5) / rng.gamma(24, 546 / 24, 10**5)
    assert limits["rate_wear"] == pytest.approx(np.quantile(rates, TAILS), rel=0.06)


@pytest.mark.parametrize("joint", ["pooled", "balanced"])
def test_a_joint_test_is_read_back_from_its_sample(joint):
    (scenario,) = scenarios(f"""
distribution: exponential
groups: {{a: {{n: 20}}, b: {{n: 24}}}}
joint: {joint}
truth: {{rate_a: 1, rate_b: 2}}
censoring: progressive_type2
removals: [3, 0, 2, 0, 0, 4, 0, {27 if joint == "pooled" else 3}]
scenarios: [{{m: 8}}]
methods: [mle]
replications: 20
""")
    samples, model = simulated(scenario)[0], Model.from_source(model_source(scenario.distribution))
    for row in range(20):
        found = recorded_test(samples.take([row]), model)
        assert found == scenario.life_test


def test_a_joint_type2_test_is_repeated_as_one():
    times = {"a": [1, 3, 4, 7, 9, 12, 14, 18, 20, 25], "b": [2, 5, 6, 8, 10, 11, 13, 15, 19, 22]}
    rows = [(time, 1, 1, lot) for lot in times for time in times[lot]]
    rows += [(25, 0, 5, "a"), (25, 0, 5, "b")]
    table = pd.DataFrame(rows, columns=["time", "status", "count", "lot"])
    limits, _ = percentiles(table, group="lot", repeats="test")
    drawn = np.random.default_rng(1).exponential([[23.8], [23.6]], (40_000, 2, 15))
    stop = np.sort(drawn.reshape(-1, 30))[:, 19:20]
    rates = (drawn[:, 1] <= stop).sum(axis=1) / np.minimum(drawn[:, 1], stop).sum(axis=1)
    assert limits["rate_b"] == pytest.approx(np.quantile(rates, TAILS), rel=0.06)


def test_a_test_that_is_asked_for_may_be_complete_or_stop_at_a_time():
    limits, _ = percentiles(np.arange(1.0, 11), repeats="test")
    assert limits["rate"] == chi_squared_limits(10, 55)
    table = {"time": [*range(1, 11), 12], "status": [1] * 10 + [0], "count": [1] * 10 + [15]}
    limits, _ = percentiles(table, repeats="test")
    times = np.random.default_rng(1).exponential(23.5, (40_000, 25))
    rates = (times < 12).sum(axis=1) / np.minimum(times, 12).sum(axis=1)
    assert limits["rate"] == pytest.approx(np.quantile(rates, TAILS), rel=0.06)


@pytest.mark.parametrize(
    "table",
    [
        {"time": [1, 2, 3, 4], "status": [1, 0, 1, 1]},
        {"time": [1, 2, 3, 4], "entry": [0, 0, 1, 2], "removed": [0, 0, 0, 2]},
        {"lower": [1, 2, 3], "upper": [1, 3, 3]},
    ],
)
def test_a_test_that_the_data_do_not_tell_is_refused(table):
    assert percentiles(table, 20)[1] == "units"
    with pytest.raises(lifetest.InputError, match=r"no test to repeat.*Use --repeats units"):
        percentiles(table, repeats="test")
