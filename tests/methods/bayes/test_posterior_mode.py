"""The mode in the natural parameters, against closed forms and SciPy's optimiser."""

import engine
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from lifetest.inference.modes.survey import IMPROPER
from lifetest.inference.status import Status
from lifetest.methods.bayes.posterior_mode import ON_BOUND, ONLY_A_PEAK

FLUID = engine.case("insulating_fluid")


def mode(name, sample, prior, *formulas):
    found = engine.answers(name, sample, prior, ["posterior_mode"], formulas, labels=())
    values, status, _ = found["posterior_mode", "estimate"]
    return values[0, :, 0], status[0, 0]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(0, 50), st.floats(0, 1e4))
def test_the_mode_of_a_gamma_posterior(shape, rate):
    peak = (shape + 7) / (rate + 72.69)
    values, status = mode("exponential", FLUID, f"gamma({shape}, {rate})", "rate", "mean")
    assert (values, status) == (pytest.approx([peak, 1 / peak], rel=1e-9), Status.OK)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prior", "shapes", "log_prior"),
    [
        ("gamma(3, 0.5)", (0.1, 5), lambda p: stats.gamma.logpdf(p, 3, scale=2).sum()),
        ({"shape": "uniform(1.2, 3)", "scale": "gamma(0, 0)"}, (1.2, 3), lambda p: -np.log(p[1])),
        (
            {"density": "exp(-30 * abs(shape - 1.1) - scale / 9)"},
            (0.1, 5),
            lambda p: -30 * abs(p[0] - 1.1) - p[1] / 9,
        ),
    ],
)
def test_the_mode_is_scipys_also_on_a_limit_or_a_corner_of_the_prior(prior, shapes, log_prior):
    (times,), (left,), (counts,) = FLUID.failures.times, *FLUID.withdrawals

    def depth(p):
        law = stats.weibull_min(p[0], scale=p[1])
        return -law.logpdf(times).sum() - law.logsf(left) @ counts - log_prior(p)

    direct = optimize.minimize(
        depth, [1.5, 8], method="Nelder-Mead", bounds=[shapes, (1, 50)], tol=1e-9
    )
    assert mode("weibull", FLUID, prior) == (pytest.approx(direct.x, rel=1e-5), Status.OK)


def test_the_higher_of_two_modes_is_given_although_it_has_less_mass():
    prior = {"density": "exp(-rate) + 1e4 * exp(-((rate - 0.3) / 1e-5)^2)"}
    assert mode("exponential", FLUID, prior)[0] == pytest.approx([0.3])


def test_a_mode_on_the_edge_of_the_support():
    sample = engine.draw("pareto", [1, 2], 1, n=20)
    times = sample.failures.times[0]
    expected = [times.min(), 21 / (1 + np.log(times / times.min()).sum())]
    assert mode("pareto", sample, "gamma(2, 1)") == (pytest.approx(expected), Status.OK)


def test_a_threshold_has_its_regular_mode_and_not_its_spike():
    sample = engine.draw("threshold_weibull", [5, 3, 2], 1, n=200)
    mle = engine.answers("threshold_weibull", sample, "flat", ["mle"])["mle", "estimate"]
    found = mode("threshold_weibull", sample, "uniform(0, 50)")
    assert found == (pytest.approx(mle.values.ravel(), rel=1e-6), Status.OK)


def test_a_density_with_no_peak_has_no_mode():
    assert mode("exponential", engine.case("no_failures"), "gamma(0.5, 1)")[1] == ON_BOUND
    assert mode("exponential", engine.case("no_failures"), "gamma(1, 1)")[1] == ON_BOUND


def test_under_a_flat_prior_it_is_the_mle_although_the_posterior_is_improper():
    expected = pytest.approx([0.9743234, 9.225424], rel=1e-6)
    assert mode("weibull", FLUID, "flat") == (expected, ONLY_A_PEAK[IMPROPER])


def test_a_peak_is_found_where_the_working_coordinates_have_none():
    values, status = mode("weibull", engine.case("one_failure_inside"), "flat")
    assert values == pytest.approx([2.945032, 2034.703], rel=1e-5)
    assert status in ONLY_A_PEAK.values()
