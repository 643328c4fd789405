"""Importance sampling against quadrature and closed forms, and the checks of its weights."""

import engine
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from lifetest.inference.integration import importance
from lifetest.inference.integration.proposal import Proposal
from lifetest.inference.modes.survey import IMPROPER
from lifetest.inference.status import Status, reasons_of

FLUID = engine.case("insulating_fluid")
KINDS = ("", "_hpd", "_equal_tailed")
NAMES = [f"importance{kind}" for kind in KINDS]
LOSSES = ("squared", "absolute", "precautionary", "linex(1)", "balanced_squared(0.3)")
TWO_PEAKS = {"density": "exp(-rate) + 1e8 * exp(-((rate - 0.437) / 0.0005)^2)"}


def flags(prior, *labels, name="exponential", sample=FLUID):
    found = engine.answers(name, sample, prior, ["importance"], (), labels or ["squared"])
    return reasons_of(found["importance", labels[0] if labels else "squared"].status[0, 0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "truth", "prior"),
    [
        ("weibull", [1.5, 2], "gamma(2, 1)"),
        ("weibull", [1.5, 2], "uniform(1, 3)"),
        ("mixture", [0.7, 1], {"w": "beta(2, 2)", "rate": "gamma(1, 1)"}),
        ("pareto", [1, 2], "gamma(1, 1)"),
        ("exponentiated_weibull", [2, 1, 1], "gamma(2, 1)"),
    ],
)
def test_importance_sampling_agrees_with_quadrature(name, truth, prior):
    sample = engine.draw(name, truth, 1, "type2", n=30, m=24)
    methods = [*NAMES, *(f"quadrature{kind}" for kind in KINDS)]
    found = engine.answers(name, sample, prior, methods, (), LOSSES, draws=60_000)
    sd = np.diff(found["quadrature_equal_tailed", "estimate"].values) / 4
    assert found["importance", "ess"].values.item() > 25_000
    for (method, loss), estimate in found.items():
        if method in NAMES and loss != "ess":
            exact = found[method.replace("importance", "quadrature"), loss].values
            errors = (estimate.values - exact) / sd
            # The place of the shortest interval is far less sure than its length.
            errors = np.diff(errors) if method == "importance_hpd" else errors
            # Four Monte Carlo errors, and for limits the coarse grid's own.
            assert np.abs(errors).max() < (0.025 if loss in LOSSES else 0.13)
            assert (estimate.status == Status.OK).all()


def test_the_effective_size_bounds_the_spread_over_streams():
    found = engine.answers("exponential", FLUID.take([0] * 200), "gamma(2, 10)", NAMES, draws=500)
    means, exact = found["importance", "squared"].values, stats.gamma(10, scale=1 / 82.69)
    expected = exact.std() / np.sqrt(found["importance", "ess"].values.mean())
    assert 0.75 * expected < means.std() < 1.1 * expected
    assert means.mean() == pytest.approx(exact.mean(), abs=4 * expected / np.sqrt(200))


def test_a_second_mode_gets_its_share():
    methods = ["importance", "quadrature"]
    found = engine.answers("exponential", FLUID, TWO_PEAKS, methods, draws=20_000)
    estimate, exact = (found[method, "squared"] for method in methods)
    assert estimate.values.item() == pytest.approx(exact.values.item(), rel=0.01)
    assert estimate.status.item() == Status.OK


@pytest.mark.parametrize(
    ("prior", "centre", "sd", "flag"),
    [
        ("gamma(2, 10)", 0.12, 30.0, importance.FEW_EFFECTIVE),
        ("gamma(2, 10)", 0.12, 0.01, importance.MASS_MISSED),
        (TWO_PEAKS, 0.1, 0.15, importance.MASS_MISSED),
    ],
)
def test_a_bad_proposal_is_flagged(monkeypatch, prior, centre, sd, flag):
    bad = Proposal.of(np.ones(1), np.log([[centre]]), np.full((1, 1, 1), sd**2))
    monkeypatch.setattr(importance, "adapted_proposal", lambda *_: bad)
    assert reasons_of(flag)[0] in flags(prior)


def test_an_expectation_that_a_far_tail_carries_is_flagged():
    # E exp(c rate) is finite below c = 82.69, but its mass moves ever further out.
    assert flags("gamma(2, 10)", "linex(-10)") == []
    assert reasons_of(importance.TAIL_CARRIES)[0] in flags("gamma(2, 10)", "linex(-70)")


def test_an_improper_posterior_has_no_value():
    assert flags({"shape": "gamma(1, 1)", "scale": "flat"}, name="weibull") == reasons_of(IMPROPER)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(1, 10), st.integers(1, 4), st.integers(0, 1000))
def test_the_proposal_is_scipys_mixture_of_t(dimension, count, seed):
    rng = np.random.default_rng(seed)
    roots = rng.standard_normal((count, dimension, dimension + 3))
    shares, centres = 0.1 + rng.random(count), rng.standard_normal((count, dimension))
    scales = roots @ roots.swapaxes(1, 2)
    proposal = Proposal.of(shares, centres, scales)
    points = proposal.draw(4000, rng)
    parts = np.array(
        [
            stats.multivariate_t(*each, df=4).pdf(points)
            for each in zip(centres, scales, strict=True)
        ]
    )
    assert np.ptp(proposal.log_density(points) - np.log(shares @ parts)) < 1e-5
    marginals = stats.t(4, centres[:, :1], np.sqrt(scales[:, :1, 0]))
    assert stats.kstest(points[:, 0], lambda x: proposal.shares @ marginals.cdf(x)).pvalue > 1e-4


@pytest.mark.slow
def test_ten_parameters(monkeypatch):
    # Ten causes of failure, each with a known Weibull shape and an unknown rate.
    names, powers = [f"r{i}" for i in range(10)], 1.6 ** np.arange(-4, 6)
    hazard = " + ".join(f"{name} * x^{power}" for name, power in zip(names, powers, strict=True))
    monkeypatch.setitem(
        engine.FORMULAS, "ten", {"parameters": names, "survival": f"exp(-({hazard}))"}
    )
    sample, methods = engine.draw("ten", [0.1] * 10, 1, n=40), ["importance", "tierney_kadane"]
    found = engine.answers("ten", sample, "gamma(6, 60)", methods, draws=20_000)

    times, rates = (
        sample.failures.times[0, :, None],
        np.random.default_rng(0).gamma(6, 1 / 60, (100_000, 10)),
    )
    logs = np.log(rates @ (powers * times**powers).T).sum(axis=1) - rates @ (times**powers).sum(
        axis=0
    )
    by_prior_draws = np.average(rates, axis=0, weights=np.exp(logs - logs.max()))
    for method in methods:
        assert found[method, "squared"].values.ravel() == pytest.approx(by_prior_draws, rel=0.02)
        assert (found[method, "squared"].status == Status.OK).all()
