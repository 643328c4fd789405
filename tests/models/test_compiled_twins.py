"""A formula gives SciPy's likelihood both in NumPy and in the compiled chains."""

from itertools import pairwise

import numpy as np
import pytest
from formulas import REAL, own
from scipy import stats

from benchmarks.zoo import laws
from lifetest.censoring.sample import Samples
from lifetest.files.store import write_checked
from lifetest.inference.kernel import load_kernel
from lifetest.inference.mcmc import ChainSettings, run_chains
from lifetest.inference.optimize.multistart import posterior_mode
from lifetest.inference.posterior import Posterior
from lifetest.inference.priors.generate import prior_source
from lifetest.inference.sampler.generate import kernel_source
from lifetest.simulation.streams import streams

FAILURES = np.array([1.6, 2.0, 2.2, 2.5, 2.7, 2.9, 3.1, 3.3, 3.6, 4.2])
WITHDRAWALS = np.array([0.9, 3.9])
SAMPLE = Samples.single([*FAILURES, *WITHDRAWALS], np.arange(12) < 10)
CHAINS = 32


@pytest.mark.slow
@pytest.mark.parametrize(
    ("distribution", "law", "update"),
    [
        (own("a b", "S = (b / x)^a"), lambda a, b: stats.pareto(a, scale=b), "one_at_a_time"),
        (own("a b", "F = (x / b)^a"), lambda a, b: stats.powerlaw(a, scale=b), "joint"),
        (
            own("a b", "S = exp(-(max(x - b, 0) / a)^3)"),
            lambda a, b: stats.weibull_min(3, b, a),
            "one_at_a_time",
        ),
        (
            own("a b", "S = (1 + (a - 1.2) * x / b)^(-1 / (a - 1.2))"),
            lambda a, b: stats.genpareto(a - 1.2, scale=b),
            "joint",
        ),
        (
            own("a b", "F = (exp(min(x - a, 0) / b) + 1 - exp(-max(x - a, 0) / b)) / 2", REAL),
            stats.laplace,
            "joint",
        ),
        (own("a b", "F = (1 + tanh((x - a) / (2 * b))) / 2"), stats.logistic, "joint"),
        (own("a b", "F = (1 + erf((x - a) / (b * sqrt(2)))) / 2"), stats.norm, "joint"),
        (own("a b", "F = beta_cdf(a, b, x / (1 + x))"), stats.betaprime, "one_at_a_time"),
        (
            own("a b", "S = a * exp(-x / b) / (1 - (1 - a) * exp(-x / b))"),
            lambda a, b: laws.marshall_olkin_weibull(a, 1, b),
            "joint",
        ),
        (
            own("a b", "S = (exp(-x / a) + exp(-(x / b)^4)) / 2"),
            lambda a, b: laws.weibulls(0.5, 1, a, 4, b),
            "joint",
        ),
    ],
    ids=lambda each: getattr(each, "formula", ""),
)
def test_the_chains_find_the_posterior_means_of_a_brute_force_grid(
    distribution, law, update, tmp_path
):
    # The cells end at the first and the last failure, where the posterior may jump.
    edges = np.log([0.005, 0.6, 1.6, 4.2, 10, 60])
    ticks = [np.linspace(low, high, 61) for low, high in pairwise(edges)]
    middles = np.concatenate([(each[1:] + each[:-1]) / 2 for each in ticks])
    widths = np.concatenate([np.diff(each) for each in ticks])
    u = np.stack(np.meshgrid(middles, middles), axis=-1).reshape(-1, 2)
    at_grid = law(*np.exp(u).T[..., None])
    exact = at_grid.logpdf(FAILURES).sum(axis=1) + np.log(at_grid.sf(WITHDRAWALS)).sum(axis=1)
    exact += (3 * u - 1.5 * np.exp(u)).sum(axis=1)
    weights = np.exp(np.nan_to_num(exact, nan=-np.inf)) * np.outer(widths, widths).ravel()

    definition, model, families = distribution._definition, distribution._model(), ["gamma"] * 2
    posterior = Posterior.from_source(model, prior_source(definition, families), [[3, 1.5]] * 2)
    ours = posterior.log_density(SAMPLE, u[::37])[0]
    difference = (ours - exact[::37])[exact[::37] > -200]
    np.testing.assert_allclose(difference, difference[0], atol=1e-8)
    assert not (ours[exact[::37] == -np.inf] > -30).any()

    write_checked(tmp_path / "kernel.py", kernel_source(definition, families, update))
    log_prior = posterior.log_prior.jet
    mode = posterior_mode(model, SAMPLE, lambda k, v: log_prior(k, v, posterior.hyperparameters))
    mode = mode.take([0] * CHAINS)
    chains = run_chains(
        load_kernel(tmp_path / "kernel.py"),
        posterior,
        SAMPLE.take([0] * CHAINS),
        mode.point,
        mode,
        ChainSettings(6000, 0, update),
        streams(1, "mcmc", range(CHAINS)),
    )
    means = np.array([chain.draws[500:].mean(axis=0) for chain in chains])
    errors = stats.sem(means)
    assert (np.abs(means.mean(axis=0) - np.average(u, 0, weights)) < 4 * errors + 1e-3).all()
    assert (errors < 0.02).all()
