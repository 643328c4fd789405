"""Predictions against a unit-by-unit life test, SciPy's quadrature and closed forms."""

from functools import partial

import engine
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats
from studies import write_study

import lifetest
from lifetest.censoring.design import define_life_test, most_withdrawn
from lifetest.censoring.life_test import simulate
from lifetest.censoring.sample import Samples
from lifetest.errors import InputError
from lifetest.inference.integration.divergence import INFINITE
from lifetest.inference.prediction.conditional import (
    NO_MEAN,
    NO_SUCH_FAILURE,
    TIED,
    TOO_FEW_UNITS,
    WithdrawnUnits,
)
from lifetest.inference.status import REASONS
from lifetest.methods.driver import perform
from lifetest.methods.protocol import Effort, Options, Problem
from lifetest.methods.schedule import truth_call
from lifetest.models.spec.predictions import Prediction
from lifetest.runner.run import Run
from lifetest.simulation.streams import streams
from lifetest.study.study import load_study

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

TRUTH, LAW = [1.5, 2], stats.weibull_min(1.5, scale=2)
PLAN = [0, 3, 0, 2, 0, 3]
FACTORS = {"n": 14.0, "m": 6.0, "k": 2.0, "T": 0.9, "T1": 0.8, "T2": 1.6}
# The removals, and when to stop given the failures so far, where one yet to come is at infinity.
SCHEMES = {
    "type1": (None, lambda x: 0.9),
    "type2": (None, lambda x: x[5]),
    "progressive_type2": (PLAN, lambda x: x[5]),
    "progressive_type2 ": ({"binomial": 0.3}, lambda x: x[5]),
    "generalized_type2_hybrid": (None, lambda x: min(max(x[5], 0.8), 1.6)),
    "generalized_type1_progressive_hybrid": (PLAN, lambda x: max(x[1], min(x[5], 0.9))),
    "generalized_type2_progressive_hybrid": (PLAN, lambda x: max(0.8, min(x[5], 1.6))),
    "progressive_first_failure": (PLAN, lambda x: x[5]),
    "adaptive_type2_progressive": (PLAN, lambda x: x[5]),
}
WANTED = [
    Prediction("a", 0, 1),
    Prediction("b", 0, 3),
    Prediction("c", 2, 2),
    Prediction("d", 6, 1),
]


def unit_by_unit(kind, rng):
    """Every unit has its lifetime from the start. Gives the stop, the exposure and each truth."""
    removals, stop_of = SCHEMES[kind]
    size = 2 if "first_failure" in kind else 1
    running = sorted(map(sorted, (2 * rng.weibull(1.5, (14, size))).tolist()))
    seen, left, spare, exposure = [], {}, 8, 0

    def stop():
        return stop_of(seen + [np.inf] * 14)

    while running and running[0][0] <= stop():
        time, *gone = running.pop(0)
        seen.append(time)
        count = 0
        if time == stop():
            count = len(running)
        elif removals and len(seen) < 6 and not ("adaptive" in kind and time > 0.9):
            count = rng.binomial(spare, 0.3) if "binomial" in removals else removals[len(seen) - 1]
        spare -= count
        for _ in range(count):
            gone += running.pop(rng.integers(len(running)))
        left[len(seen)], exposure = sorted(gone), exposure + time * (1 + len(gone))
    left[0] = left[len(seen)] if stop() in seen else sorted(np.ravel(running))
    exposure += stop() * len(running) * size
    truths = [(left.get(p.after, []) + [np.nan] * 3)[p.rank - 1] for p in WANTED]
    return exposure, *truths


def simulated(kind, replicates, wanted=WANTED):
    test = define_life_test(kind.strip(), {}, SCHEMES[kind][0], FACTORS)
    samples = simulate(test, engine.model("weibull"), TRUTH, streams(1, "samples", replicates))
    problem = Problem(
        engine.quantities("weibull"),
        lambda: samples,
        Effort.SIMULATION,
        partial(streams, 1),
        None,
        replicates=replicates,
        truth=TRUTH,
    )
    call = truth_call(Options((), (), (), 0.95, (), None, predictions=tuple(wanted)))
    (truths,) = perform(call, problem, {}).estimates.values()
    return test, samples, truths.values[..., 0]


@pytest.mark.slow
@pytest.mark.parametrize("kind", SCHEMES)
def test_truths_are_joined_to_the_sample_as_in_a_unit_by_unit_test(kind):
    size, rng = 3000, np.random.default_rng(1)
    exposures, *theirs = np.array([unit_by_unit(kind, rng) for _ in range(size)]).T
    test, samples, ours = simulated(kind, range(size))
    exposure = sum((events.times * events.counts).sum(axis=1) for events in samples)
    for prediction, expected, found in zip(WANTED, theirs, ours.T, strict=True):
        # A replicate with no such unit counts as -1. The ratio shows the dependence on the sample.
        for scales in [(1, 1), (exposures, exposure)]:
            pair = (
                np.nan_to_num(x / s, nan=-1) for x, s in zip((expected, found), scales, strict=True)
            )
            assert stats.ks_2samp(*pair, method="asymp").pvalue > 1e-3, prediction
        assert WithdrawnUnits.of(samples, prediction).units.max() <= most_withdrawn(
            test, prediction.after
        )


def test_truths_agree_with_each_other_and_depend_on_no_block_or_other_prediction():
    *_, truths = simulated("progressive_type2", range(50))
    assert (truths[:, 0] < truths[:, 1]).all()
    assert (truths[:, 0] == truths[:, 3]).all()
    *_, alone = simulated("progressive_type2", range(20, 30), WANTED[1:2])
    assert (alone[:, 0] == truths[20:30, 1]).all()


def conditional_survival(law, time, units, rank, y):
    return stats.binom.cdf(rank - 1, units, 1 - law.sf(y) / law.sf(time))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from(
        [
            ("weibull", [0.4, 1e-6], stats.weibull_min(0.4, scale=1e-6)),
            ("gamma", [3, 50], stats.gamma(3, scale=50)),
            ("lognormal", [1, 1.5], stats.lognorm(1.5, scale=np.e)),
            ("burr", [2, 1.1], stats.burr12(2, 1.1)),
            ("inverse_weibull", [3, 1], stats.invweibull(3)),
        ]
    ),
    st.floats(0.01, 0.99),
    st.sampled_from([(1, 1), (5, 1), (5, 3), (5, 5), (2000, 700)]),
)
def test_the_conditional_mean_and_quantiles_are_scipys(case, share, place):
    (name, parameters, law), (units, rank) = case, place
    time, model = law.ppf(share), engine.model(name)
    unseen = WithdrawnUnits.of(
        Samples.single([time, time], [1, 0], [1, units]), Prediction("", 0, rank)
    )
    u, below = model.to_working([parameters]), np.array([1e-7, 0.025, 0.5, 0.975, 1 - 1e-7])
    survival = partial(conditional_survival, law, time, units, rank)
    (quantiles,) = unseen.quantiles(model, u, below, 1 - below, np.array([True]))
    assert survival(quantiles) == pytest.approx(1 - below, rel=1e-6)
    wait, _ = integrate.quad(
        lambda s: survival(time + np.exp(s)) * np.exp(s),
        *np.log(quantiles[2] - time) + np.array([-25, 25]),
        epsabs=0,
        points=np.log(quantiles - time),
    )
    (mean,), (status,) = unseen.mean(model, u, unseen.status)
    assert (mean - time, status) == (pytest.approx(wait, rel=1e-6), 0)


@pytest.mark.parametrize(("index", "rank"), [(0.5, 3), (1, 3), (0.45, 2), (1.1, 3), (0.55, 2)])
def test_a_heavy_tail_has_its_mean_or_none(index, rank):
    """For a Lomax, E (1 + Y) is (1 + t) times the product of a g / (a g - 1) over those at risk."""
    unseen = WithdrawnUnits.of(Samples.single([2, 2], [1, 0], [1, 3]), Prediction("", 0, rank))
    model, rates = engine.model("burr"), index * np.arange(3, 3 - rank, -1)
    (mean,), (status,) = unseen.mean(model, model.to_working([[1, index]]), unseen.status)
    if rates.min() <= 1:
        assert status == NO_MEAN
    else:
        assert (mean, status) == (pytest.approx(3 * np.prod(rates / (rates - 1)) - 1, rel=1e-6), 0)


DATA = pd.DataFrame({"time": [0.3, 0.7, 1.1, 2.0, 2.4], "removed": [0, 3, 0, 0, 4]})
EXPOSURE = DATA.time @ (1 + DATA.removed)


def rows_of(data, distribution, quantity, methods, **options):
    fitted = lifetest.fit(data, distribution, quantities=[quantity], methods=methods, **options)
    rows = fitted.to_dict()["methods"]
    return {(row["method"], row["loss"]): row for row in rows if "failure" in row["quantity"]}


@pytest.mark.parametrize(
    ("points", "limits", "shortest", "tolerance"),
    [
        ("quadrature", "quadrature_equal_tailed", "quadrature_hpd", 2e-4),
        ("mcmc", "equal_tailed", "hpd", 1e-2),
        ("importance", "importance_equal_tailed", "importance_hpd", 1e-2),
    ],
)
def test_the_predictive_distribution_of_an_exponential(points, limits, shortest, tolerance):
    """The second of three outlasts a wait with the chance 3 S^2 - 2 S^3."""
    shape, rate = 2 + 5, 1 + EXPOSURE

    def survival(wait):
        return 3 * (1 + 2 * wait / rate) ** -shape - 2 * (1 + 3 * wait / rate) ** -shape

    def quantile(p):
        return 0.7 + optimize.brentq(lambda wait: 1 - survival(wait) - p, 0, 1e6)

    def expectation(g, slope):
        return g(0.7) + integrate.quad(lambda w: slope(0.7 + w) * survival(w), 0, np.inf)[0]

    mean = 0.7 + (1 / 3 + 1 / 2) * rate / (shape - 1)
    expected = {
        "squared": mean,
        "absolute": quantile(0.5),
        "linex(1)": -np.log(expectation(lambda y: np.exp(-y), lambda y: -np.exp(-y))),
        "entropy(1)": 1 / expectation(lambda y: 1 / y, lambda y: -1 / y**2),
        "precautionary": np.sqrt(expectation(np.square, lambda y: 2 * y)),
        "balanced_squared(0.3)": 0.3 * (0.7 + (1 / 3 + 1 / 2) * EXPOSURE / 5) + 0.7 * mean,
    }
    options = {"priors": "gamma(2, 1)", "losses": [*expected, "linex(-1)"]}
    methods = [points, limits, shortest]
    rows = rows_of(DATA, "exponential", "withdrawn_failure(2; 2)", methods, **options)
    found = {loss: rows[points, loss]["estimate"] for loss in expected}
    assert found == pytest.approx(expected, rel=tolerance)
    assert [rows[points, loss]["note"] for loss in expected] == [""] * len(expected)
    assert REASONS[INFINITE] in rows[points, "linex(-1)"]["note"]
    lower, upper = (rows[limits, ""][end] for end in ("lower", "upper"))
    assert [lower, upper] == pytest.approx([quantile(0.025), quantile(0.975)], rel=5 * tolerance)
    least = optimize.minimize_scalar(lambda p: quantile(p + 0.95) - quantile(p), bounds=(0, 0.049))
    length = rows[shortest, ""]["upper"] - rows[shortest, ""]["lower"]
    assert length == pytest.approx(least.fun, rel=5 * tolerance)


def test_the_predictive_limits_of_a_weibull_are_those_of_a_plain_grid():
    rows = rows_of(
        DATA, "weibull", "next_failure(3)", ["quadrature_equal_tailed"], priors="gamma(3, 1)"
    )
    shape, scale = np.exp(np.meshgrid(np.linspace(-3, 3, 300), np.linspace(-2, 4, 300)))
    law = stats.weibull_min(shape, scale=scale)
    logs = sum(law.logpdf(t) + r * law.logsf(t) for t, r in DATA.to_numpy())
    weights = special.softmax(logs + 3 * np.log(shape * scale) - shape - scale)
    for end, chance in [("lower", 0.025), ("upper", 0.975)]:
        failed = -np.expm1(law.logsf(rows["quadrature_equal_tailed", ""][end]) - law.logsf(2.4))
        assert np.sum(weights * stats.binom.sf(2, 4, failed)) == pytest.approx(chance, abs=3e-4)


@pytest.mark.parametrize(
    ("quantity", "reason", "has_value"),
    [
        ("next_failure(3)", TOO_FEW_UNITS, False),
        ("withdrawn_failure(1; 1)", TOO_FEW_UNITS, False),
        ("withdrawn_failure(4; 1)", NO_SUCH_FAILURE, False),
        ("withdrawn_failure(3; 1)", TIED, True),
    ],
)
def test_a_prediction_with_no_unit_or_a_tied_one_says_so(quantity, reason, has_value):
    data = {"time": [1, 2, 2, 3], "status": [1, 1, 0, 0], "count": [1, 2, 1, 2]}
    methods = ["mle", "conditional_median", "quadrature", "mps"]
    for row in rows_of(data, "exponential", quantity, methods, priors="gamma(2, 1)").values():
        assert (row["note"], row["estimate"] is not None) == (REASONS[reason], has_value)


def test_a_fit_shows_a_prediction_with_its_plug_in_limits():
    fitted = lifetest.fit(DATA, "exponential", quantities=["first = next_failure(1)"])
    *_, row = fitted.to_dict()["quantities"]
    wait = stats.expon(2.4, EXPOSURE / 5 / 4)
    found = [row[name] for name in ("estimate", "lower", "upper")]
    assert found == pytest.approx([wait.mean(), *wait.interval(0.95)])
    assert "first: the estimate is the conditional mean" in repr(fitted)


STUDY = """\
distribution: weibull
truth: {shape: 1.5, scale: 2}
censoring: progressive_type2
removals: {2: 3, m: 5}
scenarios: [{n: 14, m: 6}]
quantities: [next_failure(1)]
methods: [mle]
priors: {p: 'gamma(2, 1)'}
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("next_failure(1)", "2 * next_failure(1)", "cannot be part of a formula"),
        ("next_failure(1)", "a: next_failure(1), b: log(a)", "b: a prediction cannot be part"),
        ("next_failure(1)", "reliability(next_failure(1))", "cannot be part of a formula"),
        ("next_failure(1)", "next_failure(0)", "whole numbers from 1"),
        ("next_failure(1)", "next_failure(1.5)", "whole numbers from 1"),
        ("next_failure(1)", "next_failure(shape)", "whole numbers from 1"),
        ("next_failure(1)", "withdrawn_failure(1)", r"withdrawn_failure\(i; j\)"),
        ("next_failure(1)", "next_falure(1)", "Did you mean 'next_failure'"),
        ("next_failure(1)", "shape: next_failure(1)", "a parameter has this name"),
        ("next_failure(1)", "next_failure(6)", "at most 5 units are left at the stop"),
        ("next_failure(1)", "withdrawn_failure(1; 1)", "no unit is withdrawn at failure 1"),
        ("next_failure(1)", "withdrawn_failure(2; 4)", "at most 3 units are withdrawn"),
        ("next_failure(1)", "withdrawn_failure(7; 1)", "no unit is withdrawn at failure 7"),
        ("progressive_type2\nremovals: {2: 3, m: 5}", "complete", "no unit is left at the stop"),
        ("[mle]", "[mle, wald]", "wald cannot predict"),
        ("[mle]", "[lindley]", "lindley cannot predict"),
        ("[mle]", "[truth]", "a prediction needs samples"),
        ("next_failure(1)]\nmethods: [mle", "shape]\nmethods: [plug_in", "plug_in only predicts"),
    ],
)
def test_a_mistake_in_a_prediction_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_study(write_study(tmp_path, STUDY, (old, new)))
    assert len(refusal.value.args) == 1


def test_predictions_are_labelled_by_their_numbers_and_repeat_no_other_job(tmp_path):
    edits = [("next_failure(1)", "shape"), ("[mle]", "[mle, wald, mcmc]")]
    before = Run({"studies": [str(write_study(tmp_path, STUDY, *edits))]}).jobs
    edits[0] = (
        "next_failure(1)",
        "shape, withdrawn_failure(m / 3; 2), last: next_failure(n - m - 3)",
    )
    after = Run({"studies": [str(write_study(tmp_path, STUDY, *edits))]})
    assert {job.stage for path, job in before.items() if path not in after.jobs} == {"aggregate"}
    labels = dict.fromkeys(cell.quantity for cell in load_study(tmp_path).cells)
    assert list(labels) == ["shape", "withdrawn_failure(2;2)", "last"]


def test_a_posterior_that_needs_the_adaptive_rule_predicts():
    """A Pareto's posterior ends at the first failure. Given the index, log Y is exponential."""
    pareto = lifetest.Distribution(parameters=["m", "a"], survival="(m / x)^a")
    options = {"priors": "gamma(2, 1)", "losses": ["absolute"]}
    rows = rows_of(DATA, pareto, "next_failure(1)", ["quadrature"], **options)
    low, index = np.meshgrid((np.arange(400) + 0.5) * 0.3 / 400, np.linspace(0.005, 6, 600))
    logs = sum(np.log(index) + index * (1 + r) * np.log(low / t) for t, r in DATA.to_numpy())
    weights = special.softmax(logs + np.log(low * index) - low - index)
    median = rows["quadrature", "absolute"]["estimate"]
    assert np.sum(weights * (2.4 / median) ** (4 * index)) == pytest.approx(0.5, abs=1e-3)
