"""Quadrature against closed forms; then MCMC and Lindley against quadrature."""

import engine
import numpy as np
import pytest
from scipy import optimize, stats

from lifetest.censoring.sample import Samples
from lifetest.inference.integration import grid
from lifetest.inference.lindley import lindley
from lifetest.inference.mle import fit
from lifetest.inference.status import Status
from lifetest.inference.summaries.weighted import WeightedDraws

GE = "generalized_exponential"
FLUID = engine.case("insulating_fluid")
LOSSES = (
    "squared",
    "linex(1)",
    "linex(-0.5)",
    "entropy(1)",
    "entropy(-2)",
    "balanced_linex(1;0.3)",
)


def approximate(posterior, samples, estimands, *labels):
    mle = fit(posterior.model, samples)
    return lindley(posterior, samples, mle, estimands, engine.losses(*labels))


def test_quadrature_matches_the_conjugate_gamma():
    exact = stats.gamma(10, scale=1 / 82.69)
    start = optimize.minimize_scalar(
        lambda p: exact.ppf(p + 0.95) - exact.ppf(p), bounds=(0, 0.05)
    ).x
    expected = {
        "squared": [0.120934],
        "linex(5)": [0.117418],
        "linex(-5)": [0.124744],
        "entropy(1)": [9 / 82.69],
        "entropy(-2)": [np.sqrt(exact.moment(2))],
        "balanced_linex(5;0.3)": [
            -np.log(0.3 * np.exp(-5 * 8 / 72.69) + 0.7 * np.exp(-5 * 0.117418)) / 5
        ],
        "equal_tailed": [0.057992, 0.206613],
        "hpd": exact.ppf([start, start + 0.95]),
    }
    posterior = engine.posterior("exponential", [[2, 10]])
    found = engine.exact_posterior(
        posterior, FLUID, engine.quantities("exponential"), *list(expected)[:6]
    )
    for label, values in expected.items():
        np.testing.assert_allclose(
            found[label].values.ravel(), values, atol=5e-5 if label == "hpd" else 1e-6
        )


def test_a_proper_prior_needs_no_failures():
    posterior, rate = engine.posterior("exponential", [[2, 10]]), engine.quantities("exponential")
    found = engine.exact_posterior(posterior, engine.case("no_failures"), rate, "squared")
    assert found["squared"].values.item() == pytest.approx(2 / 18010)
    improper = engine.posterior("exponential", [[0, 0]])
    found = engine.exact_posterior(improper, engine.case("no_failures"), rate, "squared")
    assert found["squared"].status.item() == Status.NO_POSTERIOR_MODE


@pytest.mark.parametrize(("sizes", "tolerance"), [(grid.FINE, 1e-6), (grid.COARSE, 1e-5)])
def test_known_posterior_of_the_insulating_fluid(sizes, tolerance):
    estimands = engine.quantities(GE, "alpha", "lambda", "reliability(2)")
    posterior = engine.posterior(GE, [[2, 2], [1, 5]])
    exact = engine.exact_posterior(posterior, FLUID, estimands, "squared", "linex(1)", sizes=sizes)
    np.testing.assert_allclose(
        exact["squared"].values.ravel(), [0.981674, 0.111609, 0.784370], atol=tolerance
    )
    np.testing.assert_allclose(
        exact["linex(1)"].values.ravel()[:2], [0.934425, 0.110235], atol=tolerance
    )
    means = approximate(posterior, FLUID, estimands, "squared")["squared"].values.ravel()
    np.testing.assert_allclose(means[:2], [0.988527, 0.111788], atol=1e-6)


def test_lindley_is_flagged_where_it_breaks_down():
    posterior = engine.posterior(GE, [[2, 2], [2, 50]])
    found = approximate(posterior, FLUID, engine.quantities(GE), "squared", "entropy(-2)")
    np.testing.assert_allclose(found["squared"].values.ravel(), [0.354728, -0.022035], atol=1e-6)
    assert found["squared"].status.tolist() == [[Status.OK, Status.OUT_OF_RANGE]]
    assert found["entropy(-2)"].status[0, 1] == Status.LINDLEY_NOT_POSITIVE
    assert np.isnan(found["entropy(-2)"].values[0, 1])


def test_lindley_gives_nothing_on_a_ridge():
    name = "new_weibull_pareto"
    found = approximate(
        engine.posterior(name, [[5, 5]] * 3), FLUID, engine.quantities(name), "squared"
    )
    assert (found["squared"].status == Status.SINGULAR_INFORMATION).all()


@pytest.mark.parametrize(
    ("name", "truth"), [("generalized_bilal", [1, 2]), ("exponentiated_weibull", [0.7, 2, 1])]
)
def test_lindleys_error_falls_like_the_square_of_the_sample_size(name, truth):
    posterior = engine.posterior(name, [[3, 2]] * len(truth))
    estimands = engine.quantities(name, *posterior.model.parameters, "reliability(0.7)")
    errors, base = [], engine.draw(name, truth, 1, "type2", n=60, m=54)
    for copies in (30, 300):
        sample = Samples(*(events._replace(counts=copies * events.counts) for events in base))
        exact = engine.exact_posterior(posterior, sample, estimands, *LOSSES, sizes=grid.COARSE)
        found = approximate(posterior, sample, estimands, *LOSSES)
        errors.append([np.abs(found[loss].values - exact[loss].values).max() for loss in LOSSES])
    # A wrong or missing term would leave an error that falls only tenfold.
    assert np.all(np.divide(*errors) > 60)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "truth", "prior", "families", "update"),
    [
        (GE, [2, 1.2], [[0, 0], [0, 0]], None, "joint"),
        (GE, [2, 1.2], [[1, 2], [1, 2]], None, "one_at_a_time"),
        ("kavya_manoharan_kumaraswamy", [1.4, 1.5], [[9, 6], [9, 6]], None, "one_at_a_time"),
        ("generalized_bilal", [1, 2], [[1, 3], [2, 3]], None, "one_at_a_time"),
        ("new_weibull_pareto", [0.5, 1.5, 1], [[5, 5], [6, 4], [6, 5]], None, "one_at_a_time"),
        ("gamma", [2, 0.5], [[0.5, 0.4], [4, 8]], ("lognormal", "gamma"), "joint"),
        ("weibull", [2, 1], [[2.5, 4], [3, 2]], ("uniform", "beta"), "joint"),
        ("mixture", [0.5, 1], [[8, 10], [1, 0.2]], ("gamma", "normal"), "joint"),
    ],
)
def test_mcmc_matches_quadrature_within_its_monte_carlo_error(name, truth, prior, families, update):
    posterior = engine.posterior(name, prior, families)
    estimands = engine.quantities(name, *posterior.model.parameters, "reliability(0.6)")
    sample = engine.draw(name, truth, 1, "progressive_type2", {"1": 5, "m": 5}, n=40, m=30)
    exact = engine.exact_posterior(posterior, sample, estimands, *LOSSES)
    chains = engine.chain_posterior(
        engine.kernel(name, families, update),
        posterior,
        sample.take([0] * 24),
        estimands,
        *LOSSES,
        draws=20_000,
        update=update,
    )
    for label, estimate in chains.items():
        defined = exact[label].status[0] < Status.NO_FAILURES
        error = np.abs(estimate.values.mean(axis=0) - exact[label].values[0])
        if label == "hpd" and families and families[0] == "uniform":
            # This window starts at the prior's edge. The lowest draw must lie inside that, by
            # about the spacing of a chain's 4000 distinct draws.
            error[0, 0] -= np.ptp(exact[label].values[0, 0]) / 4000
        assert np.all((error < 4.5 * stats.sem(estimate.values))[defined]), label


def test_a_chains_intervals_are_those_of_its_plain_draws():
    rng = np.random.default_rng(3)
    draws = np.repeat(rng.normal(size=(700, 1)), rng.integers(1, 5, 700), axis=0)
    cloud, rates = (
        WeightedDraws.of_chain(engine.quantities("exponential"), draws),
        np.sort(np.exp(draws[:, 0])),
    )
    gap = int(0.9 * len(rates))
    shortest = min(zip(rates, rates[gap:], strict=False), key=lambda pair: pair[1] - pair[0])
    np.testing.assert_allclose(cloud.interval("hpd", 0.9)[0], shortest)
    np.testing.assert_allclose(
        cloud.interval("equal_tailed", 0.9)[0], np.quantile(rates, [0.05, 0.95])
    )


def test_the_entropy_loss_is_undefined_for_a_quantity_that_can_be_negative():
    posterior, estimands = (
        engine.posterior("exponential", [[2, 10]]),
        engine.quantities("exponential", "rate - 0.1"),
    )
    found = engine.exact_posterior(posterior, FLUID, estimands, "entropy(1)", "entropy(-1)")
    assert found["entropy(1)"].status.item() == Status.LOSS_UNDEFINED
    assert found["entropy(-1)"].values.item() == pytest.approx(0.020934, abs=1e-6)
