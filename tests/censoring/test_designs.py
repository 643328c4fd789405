"""Each design against a plain unit-by-unit life test, and against its own likelihood."""

import json
import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig, Unit
from ruamel.yaml import YAML
from scipy import stats

from lifetest.censoring.by_term import group_by_term
from lifetest.censoring.design import most_events
from lifetest.censoring.design import tests_of as each_test
from lifetest.censoring.life_test import simulate
from lifetest.censoring.observations import as_observations, causes_of, groups_of
from lifetest.censoring.sample import Samples
from lifetest.inference.likelihood import log_likelihood
from lifetest.simulation.one_test import sampling_model
from lifetest.simulation.streams import streams
from lifetest.study.format.schema import Settings
from lifetest.study.format.yaml_files import validate
from lifetest.study.scenarios.designs import design_of, model_of

REPLICATES = 2000
TIMES, PLAN = [0.3, 0.7, 1.2], [2, 0, 0, 3, 0, 1]
DROPOUT = "dropout: {distribution: gamma, truth: {shape: 2, scale: 0.8}}"
PROGRESSIVE = "removals: [2, 0, 0, 3, 0, 1, 1]"
INSPECTIONS = "inspections: [0.3, 0.7, 1.2]"


def weibull(shape, scale):
    return lambda rng: scale * rng.weibull(shape)


def stepped(rng):
    """The stress at 0.5 makes it age three times as fast."""
    age = rng.weibull(1.5)
    return age if age < 0.5 else 0.5 + (age - 0.5) / 3


# Each model's settings, and by group its size and how each cause's time is drawn.
MODELS = {
    "one": (
        "distribution: weibull, truth: {shape: 1.5, scale: 1}",
        {"": (14, {"": weibull(1.5, 1)})},
    ),
    "two": (
        "distribution: weibull, groups: {a: {n: 6}, b: {n: 8}},"
        "truth: {shape_a: 0.8, scale_a: 0.6, shape_b: 2, scale_b: 1.3}",
        {"a": (6, {"": weibull(0.8, 0.6)}), "b": (8, {"": weibull(2, 1.3)})},
    ),
    "pair": (
        "distribution: weibull, groups: {a: {n: 14}, b: {n: 14}},"
        "truth: {shape_a: 0.8, scale_a: 0.6, shape_b: 2, scale_b: 1.3}",
        {"a": (14, {"": weibull(0.8, 0.6)}), "b": (14, {"": weibull(2, 1.3)})},
    ),
    "risks": (
        "causes: {wear: weibull, shock: exponential},"
        "truth: {shape_wear: 3, scale_wear: 1, rate_shock: 0.5}",
        {"": (14, {"wear": weibull(3, 1), "shock": weibull(1, 2)})},
    ),
    "stressed risks": (
        "distribution: exponential, causes: [wear, shock], link: {rate: exp(a + b * s)},"
        "groups: {low: {n: 8, s: 0}, use: {n: 0, s: -1}, high: {n: 6, s: 1}}, separate: [a, b],"
        "truth: {a_wear: -1, b_wear: 2, a_shock: -0.5, b_shock: 0}",
        {
            name: (n, {"wear": weibull(1, math.exp(1 - 2 * s)), "shock": weibull(1, math.exp(0.5))})
            for name, n, s in [("low", 8, 0), ("high", 6, 1)]
        },
    ),
    "step": (
        "distribution: weibull, link: {x: 'min(x, 0.5) + speed * max(x - 0.5, 0)'},"
        "bounds: {speed: [0, .inf]}, truth: {shape: 1.5, scale: 1, speed: 3}",
        {"": (14, {"": stepped})},
    ),
    "ramp": (
        "distribution: exponential, link: {x: x^(1 + power) / (1 + power)},"
        "bounds: {power: [0, .inf]}, truth: {rate: 2, power: 1}",
        {"": (14, {"": weibull(2, 1)})},
    ),
    "signed risk": (
        "causes: {any: weibull, early: {parameters: [mu], cdf: normal_cdf(x - mu)}},"
        "truth: {shape_any: 1.5, scale_any: 1, mu_early: 1}",
        {"": (14, {"any": weibull(1.5, 1), "early": lambda rng: rng.normal(1)})},
    ),
    "threshold risk": (
        "causes: {late: {parameters: [t0, s], survival: exp(-((x - t0) / s)^3)}, any: exponential},"
        "truth: {t0_late: 0.4, s_late: 0.5, rate_any: 0.7}",
        {"": (14, {"late": lambda r: 0.4 + 0.5 * r.weibull(3), "any": weibull(1, 1 / 0.7)})},
    ),
}


def fixed(j, _):
    return [3, 4][j]


def shared(j, survivors):
    return survivors * [1, 2][j] // 4


def watching(m, plan=(), **options):
    return lambda rig: rig.watch(m, plan, **options)


def apart(**tests):
    """Each group on a rig of its own."""
    return lambda rig: [
        row
        for group, run in tests.items()
        for row in run(Rig([unit for unit in rig.running if unit.group == group], rig.rng))
    ]


def scheme(kind, *settings):
    return f"censoring: {{{', '.join([f'kind: {kind}', *settings])}}}"


TYPE_ONE = scheme("progressive_type1", INSPECTIONS)
INTERVAL = scheme("progressive_interval", INSPECTIONS)
BY_FAILURES = {
    "type2": ("censoring: type2", watching(7)),
    "progressive": (f"censoring: progressive_type2, {PROGRESSIVE}", watching(7, PLAN)),
    "hybrid": (
        f"{scheme('generalized_type2_progressive_hybrid', 'first_time: 0.8', 'last_time: 1.1')},"
        + PROGRESSIVE,
        watching(7, PLAN, least=0.8, most=1.1),
    ),
    "adaptive": (
        f"{scheme('improved_adaptive_type2_progressive', 'removals_until: 0.4', 'last_time: 1')},"
        + PROGRESSIVE,
        watching(7, PLAN, until=0.4, most=1),
    ),
}
SCHEMES = BY_FAILURES | {
    "complete": ("censoring: complete", watching(14)),
    "first failure": (
        f"{scheme('progressive_first_failure', 'group_size: 3')}, {PROGRESSIVE}",
        watching(7, PLAN),
    ),
    "unobserved": (
        "censoring: progressive_type2, unobserved: 2, removals: {3: 4, m: 3}",
        watching(7, [0, 0, 4], hidden=2),
    ),
    "unobserved to a time": (
        scheme("type1", "time: 0.35", "unobserved: 3"),
        watching(14, most=0.35, hidden=3),
    ),
    "type I": (f"{TYPE_ONE}, removals: [3, 4]", lambda rig: rig.watch_until(TIMES, fixed)),
    "type I shares": (
        f"{TYPE_ONE}, removals: {{share: [0.25, 0.5]}}",
        lambda rig: rig.watch_until(TIMES, shared),
    ),
    "interval": (f"{INTERVAL}, removals: [3, 4]", lambda rig: rig.inspect(TIMES, fixed)),
    "interval shares": (
        f"{INTERVAL}, removals: {{share: [0.25, 0.5, 1]}}",
        lambda rig: rig.inspect(TIMES, shared),
    ),
    "balanced": (
        "joint: balanced, censoring: progressive_type2, removals: [2, 0, 0, 3, 0, 1]",
        watching(7, PLAN, balanced=True),
    ),
    "balanced adaptive": (
        f"joint: balanced, {scheme('adaptive_type2_progressive', 'removals_until: 0.2')},"
        + PROGRESSIVE,
        watching(7, PLAN, balanced=True, until=0.2),
    ),
    "balanced hybrid": (
        f"joint: balanced, {scheme('type2_hybrid', 'time: 0.5')}",
        watching(7, balanced=True, least=0.5),
    ),
    "own tests": (
        "censoring: progressive_type2, removals: {1: n - m}",
        apart(low=watching(4, [4]), high=watching(4, [2])),
    ),
}
POOLED, DROPS = "joint: pooled", DROPOUT
DESIGNS = [
    *(("one", name) for name in SCHEMES if name.startswith(("type I", "interval", "unobserved"))),
    *(("one", name, DROPS) for name in (*BY_FAILURES, "complete", "first failure")),
    *(("one", name, DROPS) for name in ("type I shares", "interval shares")),
    *(("two", name, POOLED) for name in (*BY_FAILURES, "first failure", "unobserved")),
    *(("two", name, POOLED) for name in ("type I", "interval shares")),
    ("two", "progressive", POOLED, DROPS),
    *(("pair", name) for name in SCHEMES if name.startswith("balanced")),
    ("pair", "balanced", DROPS),
    *(
        ("risks", name)
        for name in (*BY_FAILURES, "first failure", "unobserved", "type I", "interval")
    ),
    ("risks", "interval shares", DROPS),
    ("stressed risks", "own tests"),
    ("stressed risks", "progressive", POOLED),
    ("threshold risk", "progressive"),
    ("signed risk", "progressive"),
    ("step", "hybrid"),
    ("step", "interval"),
    ("ramp", "progressive"),
]


@cache
def defined(text, m=7, n=14):
    settings, numbers = validate(Settings, YAML(typ="safe").load(f"{{{text}}}")), {"n": n, "m": m}
    # A test reaches its jobs as JSON.
    design = json.loads(json.dumps(design_of(settings, {}, numbers)))
    model = sampling_model(model_of(settings, {}, numbers, design))
    return design, model, [float(settings.truth[name]) for name in model.parameters]


def of_design(model, name, *more):
    return defined(
        ", ".join([MODELS[model][0], SCHEMES[name][0], *more]), 4 if "own" in name else 7
    )


def plain_rows(rng, model, name, *more):
    batch = 3 if name == "first failure" else 1
    units = [
        Unit(
            group,
            {cause: min(draw(rng) for _ in range(batch)) for cause, draw in causes.items()},
            rng.gamma(2, 0.8) if DROPS in more else math.inf,
        )
        for group, (size, causes) in MODELS[model][1].items()
        for _ in range(size)
    ]
    return SCHEMES[name][1](Rig(units, rng, batch))


def features(group, cause, lower, upper, counts):
    """For each group, cause and kind of row: its units, their limits' sums, and their extremes."""
    kind = np.select([lower == upper, np.isinf(upper), np.isinf(lower)], [0, 1, 2], 3)
    label = (group * 3 + cause + 1) * 4 + kind
    lower, upper = (np.where(np.isfinite(limit), limit, 0) for limit in (lower, upper))
    found = {}
    for each in np.unique(label[counts > 0]):
        units = counts * (label == each)
        found[each] = [
            *(np.sum(units * value, axis=1) for value in (1, lower, upper)),
            np.max(lower + upper, axis=1, where=units > 0, initial=0),
            np.min(lower + upper, axis=1, where=units > 0, initial=99),
        ]
    found[-1] = [np.sum(value, axis=0) for value in zip(*found.values(), strict=True)][:3]
    return {label: np.round(values, 9) for label, values in found.items()}


def plain_features(model, design):
    rng, groups, causes = np.random.default_rng(3), groups_of(model), ["", *causes_of(model)]
    table = np.zeros((5, REPLICATES, 42))
    for number in range(REPLICATES):
        rows = [
            (groups.index(group), causes.index(cause) - 1, lower, upper, 1)
            for group, cause, lower, upper in plain_rows(rng, *design)
        ]
        table[:, number, : len(rows)] = np.transpose(rows)
    return features(*table)


def least_p_value(ours, theirs):
    test, model, truth = of_design(*ours)
    seen = as_observations(simulate(test, model, truth, [np.random.default_rng(1)] * REPLICATES))
    found = features(seen.group, seen.cause, seen.lower, seen.upper, seen.counts)
    expected = plain_features(model, theirs)
    assert found.keys() == expected.keys()
    assert seen.counts.shape[1] <= max(1, len(causes_of(model))) * sum(
        map(most_events, each_test(test))
    )
    tests = (stats.ks_2samp(found[k], expected[k], axis=1, method="asymp") for k in found)
    return min(each.pvalue.min() for each in tests)


def named(design):
    return " ".join(part.partition(":")[0] for part in design)


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS, ids=named)
def test_design_matches_a_unit_by_unit_test(design):
    assert least_p_value(design, design) > 1e-4


def test_the_comparison_tells_near_designs_apart():
    assert least_p_value(("pair", "balanced"), ("pair", "balanced adaptive")) < 1e-6
    assert least_p_value(("two", "interval", POOLED), ("two", "interval shares")) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS, ids=named)
def test_the_score_at_the_truth_has_mean_zero(design):
    """So the likelihood's terms say what the test did, and its censoring is ignorable."""
    test, model, truth = of_design(*design)
    data = group_by_term(
        model, simulate(test, model, truth, [np.random.default_rng(2)] * REPLICATES)
    )
    u = np.tile(model.to_working(truth), (REPLICATES, 1))
    scores = log_likelihood(model, data, u, 1)[1]
    assert np.all(np.abs(scores.mean(axis=0)) < 4 * stats.sem(scores))


@pytest.mark.parametrize("design", DESIGNS, ids=named)
def test_no_replicate_depends_on_its_block(design):
    test, model, truth = of_design(*design)
    block, alone = (
        as_observations(simulate(test, model, truth, streams(1, "samples", numbers)))
        for numbers in (range(12), [7])
    )
    for ours, theirs in zip(block.take([7]).rows.packed(), alone.rows, strict=True):
        np.testing.assert_array_equal(ours, theirs)


def test_one_right_censored_sample_keeps_its_form():
    for design in [("one", "type I"), ("one", "progressive", DROPS), ("step", "hybrid")]:
        assert isinstance(simulate(*of_design(*design), streams(1, "samples", [0])), Samples)


def test_a_share_is_rounded_down_exactly():
    text = f"{MODELS['one'][0]}, {scheme('progressive_type1', 'inspections: [1e-9, 2e-9]')}"
    for share, removed in [(0.29, 29), (0.299, 29), (1, 100)]:
        design = defined(f"{text}, removals: {{share: [{share}]}}", n=100)
        assert simulate(*design, streams(1, "samples", [0])).withdrawals.counts[0, 0] == removed


@given(
    st.lists(st.integers(0, 4), min_size=1, max_size=8),
    st.floats(0.01, 3),
    st.sampled_from(["pooled", "balanced"]),
    st.sampled_from(["", f", {DROPS}"]),
    st.sampled_from(["type1_progressive_hybrid", "type2_progressive_hybrid"]),
)
def test_every_unit_of_a_joint_test_is_accounted_for(plan, time, joint, dropout, kind):
    units = len(plan) + sum(plan) + 1
    sizes = [units, units + 2] if joint == "balanced" else [units // 2, units - units // 2]
    text = MODELS["two"][0].replace("6}, b: {n: 8", f"{sizes[0]}}}, b: {{n: {sizes[1]}")
    text += f", joint: {joint}, {scheme(kind, f'time: {time}')}, removals: {[*plan, 0]}{dropout}"
    seen = simulate(*defined(text, m=len(plan) + 1), streams(1, "samples", range(5)))
    for group, size in enumerate(sizes):
        assert np.all((seen.counts * (seen.group == group)).sum(axis=1) == size)
    assert np.isfinite(seen.lower).all()
