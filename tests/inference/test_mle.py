import engine
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lifetest.censoring.design import define_life_test
from lifetest.censoring.life_test import simulate
from lifetest.censoring.sample import Samples
from lifetest.inference.intervals import wald_interval
from lifetest.inference.mle import fit, plug_in
from lifetest.inference.optimize.label_switching import labelled_like
from lifetest.inference.status import Estimate, Status
from lifetest.models.model import Model
from lifetest.models.spec.define import define_distribution
from lifetest.models.symbolic.generate import model_source
from lifetest.simulation.streams import streams

GE = "generalized_exponential"
HYBRID = {"kind": "generalized_type1_progressive_hybrid", "removals": {"1": 5, "m": 5}}
HYBRID |= {"n": 30, "m": 20, "k": 10, "T": 1.0}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "family", "fixed", "convert"),
    [
        ("weibull", stats.weibull_min, {}, lambda c, _, s: (c, s)),
        ("gamma", stats.gamma, {}, lambda a, _, s: (a, s)),
        (GE, stats.exponweib, {"fc": 1}, lambda a, _, __, s: (a, 1 / s)),
        ("lognormal", stats.lognorm, {}, lambda sigma, _, s: (np.log(s), sigma)),
    ],
)
def test_mle_matches_scipys_censored_fit(name, family, fixed, convert):
    model = engine.model(name)
    samples = engine.draw("weibull", [1.5, 1.2], 4, **HYBRID)
    ours = fit(model, samples)
    for row in range(samples.size):
        failed, right = (np.repeat(e.times[row], e.counts[row].astype(int)) for e in samples)
        theirs = family.fit(stats.CensoredData(failed, right=right), floc=0, **fixed)
        loglik = family.logpdf(failed, *theirs).sum() + family.logsf(right, *theirs).sum()
        np.testing.assert_allclose(model.to_natural(ours.point[row]), convert(*theirs), atol=5e-4)
        assert -1e-10 < ours.value[row] - loglik < 1e-5


@pytest.mark.parametrize(("file", "name", "estimates", "loglik"), engine.HARD_FILES)
def test_hard_files_need_no_starting_values(file, name, estimates, loglik):
    model = engine.model(name)
    mle = fit(model, engine.case(file))
    np.testing.assert_allclose(model.to_natural(mle.point[0]), estimates, rtol=1e-4)
    assert mle.value[0] == pytest.approx(loglik, abs=1e-5)


@pytest.mark.parametrize(
    ("file", "name", "status"),
    [
        ("one_failure_last", "weibull", Status.NO_MAXIMUM),
        ("one_failure_last", GE, Status.NO_MAXIMUM),
        ("no_failures", "weibull", Status.NO_FAILURES),
    ],
)
def test_where_no_mle_exists_the_reason_is_given(file, name, status):
    mle = fit(engine.model(name), engine.case(file))
    assert mle.status.tolist() == [status]
    assert np.isnan(mle.point).all()


@given(st.floats(-25, 25))
def test_the_unit_of_time_only_rescales_the_estimate(log_unit):
    failures, withdrawals = engine.case("insulating_fluid")
    rescaled = Samples(
        *(e._replace(times=e.times * np.exp(log_unit)) for e in (failures, withdrawals))
    )
    point = fit(engine.model(GE), rescaled).point[0]
    np.testing.assert_allclose(point, np.log([0.9581273, 0.1046461]) - [0, log_unit], atol=1e-6)


def test_a_replicate_does_not_depend_on_its_block():
    samples = engine.draw(GE, [2, 1.2], 40, **HYBRID)
    whole = fit(engine.model(GE), samples)
    alone = fit(engine.model(GE), engine.draw(GE, [2, 1.2], 1, **HYBRID))
    assert np.array_equal(whole.point[0], alone.point[0])
    assert np.array_equal(whole.covariance[0], alone.covariance[0])


def test_delta_method_on_the_insulating_fluid():
    listed = engine.quantities("weibull", "shape", "scale", "reliability(2)", "shannon")
    point, se = plug_in(listed, fit(listed.model, engine.case("insulating_fluid")))
    np.testing.assert_allclose(se[0, :2], [0.2931, 3.7353], atol=1e-4)
    limits = wald_interval("wald", point, se, 0.95).values[0, 2:]
    np.testing.assert_allclose(limits, [[0.640571, 0.955709], [2.307166, 4.158362]], atol=2e-6)


@pytest.mark.parametrize(
    ("method", "transform"),
    [
        ("log_wald", np.log),
        ("logit_wald", lambda q: np.log(q / (1 - q))),
        ("arcsine_wald", lambda q: np.arcsin(np.sqrt(q))),
    ],
)
def test_transformed_intervals_are_wald_intervals_on_their_scale(method, transform):
    point = Estimate.checked(np.array([[[0.2], [1.3]]]), np.zeros((1, 2), dtype=np.uint8))
    interval = wald_interval(method, point, np.array([[0.05, 0.1]]), 0.9)
    slope = (transform(0.2 + 1e-6) - transform(0.2 - 1e-6)) / 2e-6
    expected = stats.norm(transform(0.2), 0.05 * slope).interval(0.9)
    np.testing.assert_allclose(transform(interval.values[0, 0]), expected, rtol=1e-8)
    assert interval.status[0, 1] == (
        Status.OK if method == "log_wald" else Status.OUTSIDE_TRANSFORM
    )


def test_criteria_match_a_numerical_information_matrix():
    listed = engine.quantities("weibull", "O1", "O2", "O3", "O4(0.1)")
    sample = engine.case("ball_bearings")
    mle = fit(listed.model, sample)
    shape, scale = best = listed.model.to_natural(mle.point[0])

    def loglik(point):
        return stats.weibull_min.logpdf(sample.failures.times, point[0], scale=point[1]).sum()

    steps = np.diag(1e-4 * best)
    information = -np.array(
        [
            [
                (
                    loglik(best + a + b)
                    - loglik(best + a - b)
                    - loglik(best - a + b)
                    + loglik(best - a - b)
                )
                / (4 * a.sum() * b.sum())
                for b in steps
            ]
            for a in steps
        ]
    )
    inverse = np.linalg.inv(information)
    slope = np.array([-np.log(-np.log(0.9)) / shape**2, 1 / scale])
    expected = [
        np.trace(information),
        np.trace(inverse),
        np.linalg.det(inverse),
        slope @ inverse @ slope,
    ]
    np.testing.assert_allclose(plug_in(listed, mle)[0].values.ravel(), expected, rtol=1e-5)


def test_a_declared_ridge_gives_the_weibull_fit_and_no_more():
    sample = engine.case("insulating_fluid")
    listed = engine.quantities("new_weibull_pareto", "beta", "reliability(2)", "theta", "O3")
    point, se = plug_in(listed, fit(listed.model, sample))
    np.testing.assert_allclose(point.values[0, :2, 0], [0.9743234, 0.798140], atol=1e-6)
    assert se[0, 0] == pytest.approx(0.2931, abs=1e-4)
    assert point.status[0, 2:].tolist() == [Status.NOT_IDENTIFIABLE, Status.SINGULAR_INFORMATION]
    assert np.isnan(point.values[0, 2:]).all()


@pytest.mark.parametrize("truth", [(0.3, 5.0, 0.2), (0.7, 0.2, 5.0)])
def test_a_simulated_mixture_is_labelled_as_its_truth_is(truth):
    survival = "p * exp(-a * x) + (1 - p) * exp(-b * x)"
    definition = define_distribution(["p", "a", "b"], survival=survival, bounds={"p": [0, 1]})
    model = Model.from_source(model_source(definition))
    test = define_life_test("complete", {}, None, {"n": 400.0})
    found = fit(model, simulate(test, model, truth, streams(1, "samples", range(4))))
    found = labelled_like(model, found, model.to_working(truth))
    errors = np.sqrt(np.diagonal(found.covariance, axis1=1, axis2=2))
    assert (np.abs(found.point - model.to_working(truth)) < 4 * errors).all()
