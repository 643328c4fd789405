import tracemalloc
from functools import partial

import engine
import numpy as np
import pytest
from formulas import FAULTS, SHARE, own, scenarios, simulated
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import lifetest
from lifetest.censoring.design import define_life_test
from lifetest.censoring.generate.streams import SharedStream
from lifetest.censoring.life_test import simulate
from lifetest.censoring.sample import Samples
from lifetest.inference import mle
from lifetest.inference.bootstrap import limits, refit
from lifetest.inference.bootstrap.limits import Resampled, bootstrap_summary, resample_counts
from lifetest.inference.bootstrap.recorded_test import recorded_test
from lifetest.inference.bootstrap.resampling import ResampledUnits
from lifetest.inference.status import Status, reasons_of
from lifetest.methods.driver import perform_all
from lifetest.methods.frequentist import bootstrap as method
from lifetest.methods.protocol import Effort, Options, Problem
from lifetest.methods.schedule import schedule
from lifetest.simulation.streams import streams

NAMES = list(method.Bootstrap.labels)
RANDOM_REMOVALS = define_life_test(
    "progressive_type2", {}, {"binomial": 0.3}, {"n": 20.0, "m": 12.0}
)


def run(estimands, samples, test, count, first=0, effort=Effort.SIMULATION, repeats=None):
    labels = tuple(estimands.labels)
    options = Options((), tuple(estimands.model.parameters), labels, 0.9, (), None)
    options = options._replace(settings={"resamples": count, "repeats": repeats})
    replicates = range(first, first + samples.size)
    problem = Problem(
        estimands,
        lambda: samples,
        effort,
        partial(streams, 1),
        None,
        replicates=replicates,
        life_test=test,
    )
    answer = perform_all(schedule(NAMES, {}, options), problem)["bootstrap"]
    return {output.name: estimate for output, estimate in answer.estimates.items()}


def weibull_samples(count, test=RANDOM_REMOVALS):
    return simulate(test, engine.model("weibull"), [1.5, 2], streams(1, "samples", range(count)))


def weibull_shape(failures, times, counts):
    """The root of the profile score, and its standard error from the profile's curvature."""

    def moments(shape):
        weights = counts * times**shape
        mean = np.average(np.log(times), weights=weights)
        return mean, np.average((np.log(times) - mean) ** 2, weights=weights)

    shape = optimize.brentq(lambda k: 1 / k + np.log(failures).mean() - moments(k)[0], 0.05, 60)
    return shape, (len(failures) * (shape**-2 + moments(shape)[1])) ** -0.5


def shape_of(sample):
    times, status, counts = np.array([row for row in sample.rows() if row[2]]).T
    return weibull_shape(times.repeat((status * counts).astype(int)), times, counts)


def by_the_book(estimate, se, refits):
    values, errors = np.transpose(refits)
    quantiles = partial(np.quantile, method="weibull")
    corrected = estimate - (values.mean() - estimate)
    return {
        "bootstrap_percentile": quantiles(values, [0.05, 0.95]),
        "bootstrap_t": estimate - se * quantiles((values - estimate) / errors, [0.95, 0.05]),
        "bootstrap_normal": stats.norm(corrected, values.std(ddof=1)).interval(0.9),
        "bias_corrected": [corrected],
    }


def test_on_the_same_resamples_a_plain_loop_gives_the_same_numbers():
    model, samples = engine.model("weibull"), weibull_samples(3)
    found = run(engine.quantities("weibull"), samples, RANDOM_REMOVALS, 150)
    truths = model.to_natural(mle.fit(model, samples).point)
    for row, stream in enumerate(streams(1, "bootstrap", range(3))):
        drawn = simulate(RANDOM_REMOVALS, model, truths[row], SharedStream(stream, 150))
        refits = [shape_of(drawn.take([each])) for each in range(150)]
        for name, expected in by_the_book(*shape_of(samples.take([row])), refits).items():
            assert found[name].values[row, 0] == pytest.approx(expected, rel=1e-7), name


@pytest.mark.slow
def test_it_repeats_random_removals_as_a_test_run_unit_by_unit_does():
    test = define_life_test("progressive_type2", {}, {"binomial": 0.15}, {"n": 40.0, "m": 8.0})
    sample, rng, refits = weibull_samples(1, test), np.random.default_rng(5), []
    shape, se = shape_of(sample)
    for _ in range(3000):
        # The shape's estimate does not depend on the scale.
        running, failures, removed = np.sort(rng.weibull(shape, 40)), [], []
        for number in range(8):
            failures.append(running[0])
            spare = len(running) - (8 - number)
            removed.append(spare if number == 7 else rng.binomial(spare, 0.15))
            running = np.sort(rng.permutation(running[1:])[removed[-1] :])
        refits.append(weibull_shape(np.array(failures), np.array(failures), 1 + np.array(removed)))
    found = run(engine.quantities("weibull"), sample, test, 3000, effort=Effort.THOROUGH)
    for name, expected in by_the_book(shape, se, refits).items():
        runs = found[name].values[:, 0]
        assert (abs(runs.mean(axis=0) - expected) < 3.5 * runs.std(axis=0)).all(), name
        assert (runs.std(axis=0) < 0.06 * shape).all()


def test_an_exponential_rate_meets_its_exact_answers():
    (scenario,) = scenarios(f"""
distribution: exponential
truth: {{rate: 2}}
censoring: type2
scenarios: [{{n: 20, m: 10}}]
methods: {["mle", *NAMES]}
bootstrap: {{resamples: 999}}
replications: 60
""")
    _, found = simulated(scenario)
    # A resample's MLE is its parent's times 10 / G, with G a gamma of shape 10.
    ratio = stats.invgamma(10, scale=10)
    exact = {
        "bootstrap_percentile": ratio.interval(0.95),
        "bootstrap_t": stats.gamma(10, scale=0.1).interval(0.95),
        "bootstrap_normal": stats.norm(2 - ratio.mean(), ratio.std()).interval(0.95),
        "bias_corrected": [2 - ratio.mean()],
    }
    for name, expected in exact.items():
        ratios = (found[name].values / found["mle"].values)[:, 0]
        assert (abs(ratios.mean(axis=0) - expected) < 3.5 * stats.sem(ratios)).all(), name


def test_a_replicate_does_not_depend_on_its_block():
    samples, estimands = weibull_samples(7), engine.quantities("weibull", "shape", "shannon")
    whole = run(estimands, samples, RANDOM_REMOVALS, 30)
    for first, last in ((0, 1), (1, 7)):
        part = run(estimands, samples.take(slice(first, last)), RANDOM_REMOVALS, 30, first)
        for name in NAMES:
            assert np.array_equal(part[name].values, whole[name].values[first:last])


def test_resamples_that_are_fitted_in_several_batches_are_the_same(monkeypatch):
    test = define_life_test("type1", {}, None, {"n": 20.0, "T": 2.0})
    arguments = engine.quantities("weibull"), weibull_samples(3, test), test, 50
    whole = run(*arguments)
    monkeypatch.setattr(refit, "_RESAMPLES_AT_ONCE", 16)
    assert all(np.array_equal(whole[n].values, each.values) for n, each in run(*arguments).items())


def test_memory_does_not_grow_with_the_replicates(monkeypatch):
    monkeypatch.setattr(refit, "_RESAMPLES_AT_ONCE", 500)
    test, peaks = define_life_test("type2", {}, None, {"n": 6.0, "m": 4.0}), []
    estimands = engine.quantities("exponential")
    for count in (1, 2, 12):
        samples = engine.draw("exponential", [1], count, "type2", n=6, m=4)
        tracemalloc.start()
        run(estimands, samples, test, 3000)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Their estimates alone would take 24,000 bytes for each replicate.
    assert peaks[2] - peaks[1] < 10 * 16_000


def test_a_resample_with_no_failure_is_counted_and_not_redrawn():
    test = define_life_test("type1", {}, None, {"n": 10.0, "T": 1.0})
    samples = Samples.joined([Samples.single([0.5, 1], [1, 0], [1, 9]), Samples.single(1, 0, 10)])
    found = run(engine.quantities("exponential"), samples, test, 2000)["bootstrap_percentile"]
    lost, drawn = resample_counts(found.status[0, 0])
    assert drawn == 2000
    assert stats.binomtest(lost, 2000, np.exp(-10 / 9.5)).pvalue > 0.001
    assert found.status[1, 0] == Status.NO_FAILURES


def test_resamples_search_afresh_if_their_parent_has_a_second_maximum(monkeypatch):
    starts, refit = [], method._refit
    monkeypatch.setattr(method, "_refit", lambda *given: starts.append(given[2]) or refit(*given))
    mixture = own("p a b", "S = p * exp(-a * x) + (1 - p) * exp(-b * x)", p=SHARE)
    spread = stats.expon.ppf(np.linspace(0.02, 0.98, 25))
    for data in ([*spread, *100 * spread], FAULTS / "local-maximum" / "expmix.csv"):
        lifetest.fit(data, mixture, methods="bias_corrected", resamples=20)
    assert np.isfinite(starts[0]).all()
    assert np.isnan(starts[1]).all()


CAUCHY = """
title: A Cauchy location, whose likelihood often has several maxima
distribution: {parameters: [m], cdf: 0.5 + atan(x - m) / pi, bounds: {m: [-.inf, .inf]}}
truth: {m: 0}
scenarios: [{n: 4}]
methods: [mle, bootstrap_percentile]
bootstrap: {resamples: 199}
replications: 30
"""


@pytest.mark.parametrize("pilots", ["of each parent", "at the truth"])
def test_a_resample_with_two_maxima_gets_the_higher_though_its_parent_has_one(monkeypatch, pilots):
    if pilots == "at the truth":
        monkeypatch.setattr(method, "_FEW_PILOTS", 1)
    else:
        monkeypatch.setattr(method, "_FEW_PILOTS", 199)
        monkeypatch.setattr(method, "meets_second_maximum", lambda *_: False)
    fits, refit = [], method._refit

    def watched(problem, samples, starts):
        fits.append((samples.failures.times, refit(problem, samples, starts)))
        return fits[-1][1]

    monkeypatch.setattr(method, "_refit", watched)
    simulated(*scenarios(CAUCHY))
    ((times, found),) = fits
    # Every maximum lies within 1 of a failure.
    grid = (times[..., None] + np.linspace(-1, 1, 41)).reshape(len(times), -1, 1)
    highest = stats.cauchy.logpdf(times[:, None] - grid).sum(axis=2).max(axis=1)
    # Climbs from the parents' estimates miss it in 3% of resamples.
    assert np.mean(found.value < highest - 1e-6) < 0.003


def test_a_mixture_keeps_its_labels_in_the_resamples():
    (scenario,) = scenarios("""
distribution:
  parameters: [p, a, b]
  bounds: {p: [0, 1]}
  survival: p * exp(-a * x) + (1 - p) * exp(-b * x)
truth: {p: 0.5, a: 0.1, b: 10}
censoring: complete
scenarios: [{n: 60}]
methods: [bootstrap_percentile]
bootstrap: {resamples: 40}
replications: 2
""")
    limits = simulated(scenario)[1]["bootstrap_percentile"].values
    assert (limits[:, 1, 1] < 0.5).all()
    assert (limits[:, 2, 0] > 2).all()


def test_a_maximum_on_an_edge_has_percentile_limits_only_under_a_scheme():
    shifted = own("t0 scale", "S = exp(-(x - t0) / scale)", ("t0", np.inf))
    times = 3 + stats.expon.ppf(np.linspace(0.05, 0.95, 10))
    asked = {"methods": ["bootstrap_percentile", "bootstrap_t"], "resamples": 2000}
    fit = lifetest.fit(times, shifted, removed=[0] * 10, **asked)
    rows = {(row["method"], row["quantity"]): row for row in fit.to_dict()["methods"]}
    # The first of ten failures is an exponential, a tenth as long, after the threshold.
    wait = rows["bootstrap_percentile", "t0"]["upper"] - times[0]
    assert wait == pytest.approx(-np.log(0.025) * fit.estimates["scale"] / 10, rel=0.12)
    assert rows["bootstrap_t", "t0"]["note"] == reasons_of(mle.NO_WALD)[0]
    notes = {row["note"] for row in lifetest.fit(times, shifted, **asked).to_dict()["methods"]}
    assert notes == set(reasons_of(method.UNITS_AT_EDGE))


def test_limits_that_can_never_cover_a_threshold_are_flagged():
    # The threshold cannot exceed the first failure, 5.3, and every resample's estimate does.
    shifted = own("t0 scale", "S = exp(-(x - t0) / scale)", ("t0", np.inf))
    asked = {"methods": NAMES, "quantities": "reliability(5)", "resamples": 200}
    fit = lifetest.fit(FAULTS / "bootstrap" / "at-edge.csv", shifted, **asked)
    rows = {(row["method"], row["quantity"]): row for row in fit.to_dict()["methods"]}
    (flag,) = reasons_of(method.NOT_REGULAR)
    assert rows["bootstrap_percentile", "t0"]["lower"] > 5.3
    for name in ("bootstrap_percentile", "bootstrap_normal"):
        assert flag in rows[name, "t0"]["note"] and flag in rows[name, "reliability(5)"]["note"]
        assert not rows[name, "scale"]["note"]
    # Its bias, a tenth of the scale, is what the resamples do show.
    corrected, bias = rows["bias_corrected", "t0"], fit.estimates["scale"] / 10
    assert (corrected["estimate"], corrected["note"]) == (pytest.approx(5.3 - bias, abs=0.25), "")


def test_a_simulation_may_resample_its_units_whatever_the_block():
    test = define_life_test("type1", {}, None, {"n": 150.0, "T": 2.0})
    samples, estimands = weibull_samples(3, test), engine.quantities("weibull")
    whole = run(estimands, samples, test, 40, repeats="units")["bias_corrected"]
    last = run(estimands, samples.take([2]), test, 40, 2, repeats="units")["bias_corrected"]
    assert np.array_equal(last.values[0], whole.values[2]) and not whole.status.any()
    (stream,) = streams(1, "bootstrap", [2])
    drawn = ResampledUnits(samples).draw(2, None, 40, stream)
    mean = np.mean([shape_of(drawn.take([each]))[0] for each in range(40)])
    assert last.values[0, 0, 0] == pytest.approx(2 * shape_of(samples.take([2]))[0] - mean)


def test_an_estimate_that_gives_no_lifetimes_costs_only_its_replicate(monkeypatch):
    arguments = engine.quantities("weibull"), weibull_samples(3), RANDOM_REMOVALS, 20
    whole, draw = run(*arguments)["bias_corrected"], method.RepeatedTest.draw

    def failing(self, row, u, *rest):
        return draw(self, row, u * np.nan if row == 1 else u, *rest)

    monkeypatch.setattr(method.RepeatedTest, "draw", failing)
    found = run(*arguments)["bias_corrected"]
    assert (found.status[1] == method.NOT_DRAWN).all()
    assert np.array_equal(found.values[::2], whole.values[::2])


@pytest.mark.parametrize(
    ("name", "estimates", "expected", "status"),
    [
        ("bootstrap_percentile", range(1, 40), [1, 39], Status.OK),
        ("bootstrap_percentile", range(1, 39), [1, 38], limits.TOO_FEW),
        ("bootstrap_percentile", [*range(1, 58), np.inf, np.inf], [1.5, np.inf], Status.OK),
        ("bootstrap_percentile", [1, np.nan, np.nan], [np.nan], limits.ALL_LOST),
        ("bias_corrected", [1, 2, np.inf], [np.nan], limits.INFINITE_IN_RESAMPLE),
        ("bias_corrected", [1, 2, 3, 94], [-21], limits.ONE_CARRIES),
    ],
)
def test_doubtful_resamples_are_named(name, estimates, expected, status):
    estimates = np.array(estimates, dtype=float)
    found = bootstrap_summary(
        name, Resampled(2.0, 1.0, estimates, np.ones_like(estimates), np.nan * estimates), 0.95
    )
    assert found == (pytest.approx(expected, nan_ok=True), status)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(1, 6), st.booleans(), st.integers(1, 9)), min_size=1, max_size=8)
)
def test_a_resample_keeps_the_units_and_a_plan_gives_the_removals_back(rows):
    sample = Samples.single(*np.transpose(rows))
    drawn = ResampledUnits(sample).draw(0, None, 5, np.random.default_rng(1))
    assert (drawn.failures.units + drawn.withdrawals.units == sum(r[2] for r in rows)).all()
    assert {r[:2] for r in drawn.rows() if r[2]} <= {r[:2] for r in rows}
    failed = {time for time, is_failure, _ in rows if is_failure}
    test = recorded_test(sample, engine.model("exponential"))
    assert (test is not None) == all(time in failed for time, _, _ in rows)
    if test:
        again = simulate(test, engine.model("exponential"), [1], streams(1, "", [0]))
        ranks = [
            [
                (np.sum(each.failures.counts * (each.failures.times <= t)), c)
                for t, s, c in each.rows()
                if not s
            ]
            for each in (sample, again)
        ]
        totals = [np.bincount(*np.reshape(r, (-1, 2)).astype(int).T).tolist() for r in ranks]
        assert totals[0] == totals[1]


def test_on_spacings_each_resample_is_fitted_by_its_spacings():
    times, asked = [0.3, 0.9, 1.4, 2.2, 4.1], ["mps", "mps_bootstrap_percentile"]
    fit = lifetest.fit(times, "exponential", removed=[0] * 5, methods=asked, resamples=39)
    point, _, limits, _ = fit.to_dict()["methods"]
    test = define_life_test("complete", {}, None, {"n": 5.0})
    (stream,) = streams(0, "bootstrap", [0])
    drawn = simulate(
        test, engine.model("exponential"), [point["estimate"]], SharedStream(stream, 39)
    )

    def rate(x):
        def loss(value):
            return -np.log(-np.diff(np.exp(-value * x), prepend=1, append=0)).sum()

        return optimize.minimize_scalar(loss, bounds=(0.01, 10), options={"xatol": 1e-9}).x

    rates = list(map(rate, drawn.failures.times))
    assert (limits["lower"], limits["upper"]) == pytest.approx((min(rates), max(rates)), rel=1e-5)
