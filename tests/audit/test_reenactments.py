"""The papers' own errata.py files, against what theory says of them."""

import runpy

import engine
import numpy as np
import pytest
from scipy import stats

from lifetest.censoring.design import define_life_test
from lifetest.inference.mcmc import ChainSettings
from lifetest.inference.mle import fit
from lifetest.runner.config import BUILT_IN_STUDIES
from lifetest.simulation.streams import streams


@pytest.fixture(autouse=True)
def as_in_a_job():
    with np.errstate(all="ignore"):
        yield


def code(study):
    return runpy.run_path(str(BUILT_IN_STUDIES / study / "errata.py"))


def chains(function, name, truth, count, draws):
    samples = engine.draw(name, truth, count, "type2", n=40, m=15)
    posterior = engine.posterior(name, [[1, 3], [2, 3]])
    mle = fit(posterior.model, samples)
    settings, noise = ChainSettings(draws, 0, "joint"), streams(1, "mcmc", range(count))
    found = function(None, posterior, samples, mle.point, mle, settings, noise)
    return samples, mle, np.array([chain.draws for chain in found])


def test_screening_keeps_weibull_fits_in_the_window_whatever_the_block():
    errata, model = code("eliwa2022"), engine.model("new_weibull_pareto")
    test = define_life_test("type2", {}, None, {"n": 30.0, "m": 20.0})

    def screened(numbers):
        noise = streams(1, "samples", numbers)
        return errata["screened_samples"](test, model, errata["TRUTH"], noise)

    samples = screened(range(40))
    _, beta, theta = np.exp(errata["newton_from_truth"](model, samples).point).T
    assert beta == pytest.approx(np.exp(fit(engine.model("weibull"), samples).point[:, 0]))
    assert beta.min() > 1
    assert 0.7 < theta.min() < theta.max() < 2.5
    assert np.array_equal(screened(range(30, 40)).failures.times, samples.failures.times[30:])


def test_the_blind_walk_ends_as_far_from_the_mle_as_its_constant_says():
    walk = code("elsaeed2025")["walk_that_accepts_every_step"]
    _, mle, draws = chains(walk, "generalized_exponential_scale", [1, 1], 300, 50)
    ends = (draws[:, -1] - mle.point).ravel()
    assert stats.ks_1samp(ends, stats.norm(0, 0.189**0.5).cdf).pvalue > 0.01


def test_algorithm_1_draws_beta_from_the_printed_gamma():
    samples, _, (draws,) = chains(
        code("shi2021")["algorithm_1"], "generalized_bilal", [1, 2], 1, 800
    )
    (beta, shape), (times, counts) = np.exp(draws).T, np.concatenate(samples, axis=-1)
    rates = 3 + 2 * (counts * times ** shape[:-1, None]).sum(axis=1)
    assert stats.ks_1samp(beta[1:] * rates, stats.gamma(15 + 1).cdf).pvalue > 0.01
    assert 0.2 < np.mean(np.diff(shape) != 0) < 0.9
