"""What `lifetest.simulate` returns."""

import numpy as np
import pytest

import lifetest

RATES = {"rate_a": 1, "rate_b": 2}
INTERVAL = {"kind": "progressive_interval", "inspections": np.array([0.5, 1])}


def test_rows_name_their_group_cause_and_stress():
    rows = lifetest.simulate(
        lifetest.Distribution("exponential"),
        {"b0_a": 0, "b0_b": 0, "b1": 1},
        "type2",
        causes=("a", "b"),
        link={"rate": "exp(b0 + b1 * volts)"},
        separate="b0",
        groups={"low": {"volts": 1}, "high": {"volts": 2, "n": 30}, "use": {"volts": 0, "n": 0}},
        n=np.int64(20),
        m=15,
        seed=1,
    )
    assert list(rows) == ["time", "status", "count", "group", "cause", "volts"]
    units = rows.groupby(["group", "volts"])["count"].sum()
    assert units.to_dict() == {("low", 1): 20, ("high", 2): 30}
    assert set(zip(rows.status, rows.cause, strict=True)) == {(1, "a"), (1, "b"), (0, "")}


def test_counts_come_as_intervals_with_open_ends():
    rows = lifetest.simulate("exponential", {"rate": 1}, INTERVAL, removals=[5], n=50, seed=1)
    limits = rows[["lower", "upper"]].fillna(-1).to_numpy().tolist()
    assert limits == [[-1, 0.5], [0.5, 1], [0.5, -1], [1, -1]]
    assert (rows["count"][2], rows["count"].sum()) == (5, 50)


def test_the_columns_do_not_depend_on_what_happened():
    rows = lifetest.simulate(
        "exponential", RATES, "type1", causes=["a", "b"], unobserved=1, n=5, T=1e-9
    )
    assert (list(rows), len(rows)) == (["lower", "upper", "count", "cause"], 1)


def test_an_inspection_beyond_the_support_counts_the_last_failures():
    uniform = {"parameters": ["c"], "cdf": "x / c", "support": [0, "c"]}
    rows = lifetest.simulate(uniform, {"c": 0.8}, INTERVAL, n=50, seed=1)
    assert rows.upper.tolist() == [0.5, 1]


def test_a_factor_may_share_its_name_with_a_parameter():
    pareto = lifetest.Distribution(parameters=["m", "a"], survival="(m / x)^a")
    rows = lifetest.simulate(pareto, {"m": 50, "a": 1}, "type2", n=4, m=2)
    assert rows.status.sum() == 2 and rows.time.min() > 50


def test_a_misspelt_setting_is_refused():
    with pytest.raises(lifetest.InputError, match="Did you mean 'causes'"):
        lifetest.simulate("exponential", RATES, cause=["a", "b"], n=5)


STRESSES = {"low": {"volts": 1}, "high": {"volts": 2}}
LINK = {"rate": "exp(b0 + b1 * volts)"}


@pytest.mark.parametrize(
    ("truth", "settings", "options"),
    [
        ({"rate": 1}, {"censoring": INTERVAL, "removals": {"share": [0.3]}}, {}),
        ({"rate": 1}, {"censoring": "type2", "m": 1500, "unobserved": 500}, {}),
        ({"rate": 1}, {"dropout": {"distribution": "exponential", "truth": {"rate": 2}}}, {}),
        (RATES, {"groups": {"a": {}, "b": {}}, "joint": "balanced"}, {"group": "group"}),
        (RATES, {"causes": ["a", "b"], "censoring": INTERVAL}, {"cause": "cause"}),
        (RATES, {"causes": ["a", "b"], "unobserved": 500}, {"cause": "cause"}),
        ({"b0": -1, "b1": 1}, {"groups": STRESSES, "link": LINK}, {"link": LINK}),
    ],
)
def test_fit_reads_the_rows_and_finds_the_truth(truth, settings, options):
    rows = lifetest.simulate("exponential", truth, **settings, n=2000, seed=1)
    found = lifetest.fit(rows, "exponential", **options).to_dict()["quantities"]
    errors = {row["quantity"]: (row["estimate"], row["se"]) for row in found}
    for name, value in truth.items():
        estimate, se = errors[name]
        assert abs(estimate - value) < 4 * se < 0.4
