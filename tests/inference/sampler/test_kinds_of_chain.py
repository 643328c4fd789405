"""Chains on the natural scale, with a stated step, and with Gibbs draws."""

import engine
import numpy as np
import pytest
from scipy import special, stats

from lifetest.inference.mcmc import STEPS_PER_BATCH, ChainSettings, chain_groups, run_chains
from lifetest.inference.mle import fit
from lifetest.simd.machine import Library, Routine, aligned, aligned_copy
from lifetest.simd.memory import loop
from lifetest.simd.random import log_of_gamma
from lifetest.simulation.streams import streams

CHAINS = 32


def sample_of(name):
    truth = [0.7] * engine.model(name).dimension
    return engine.draw(name, truth, 1, "progressive_type2", {"1": 5, "m": 5}, n=30, m=20)


def chains_on(sample, posterior, settings, count=CHAINS, name=None, families=None):
    mode = posterior.survey(sample, fit(posterior.model, sample)).mode
    rows = np.zeros(count, dtype=int)
    kernel = engine.kernel(name, families, settings.update, scale=settings.scale)
    given = (sample.take(rows), mode.point[rows], mode.take(rows), settings)
    return list(run_chains(kernel, posterior, *given, streams(1, "mcmc", range(count))))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "update", "scale", "step"),
    [
        ("weibull", "joint", "natural", None),
        ("mixture", "one_at_a_time", "natural", None),
        ("weibull", "joint", "working", (0.2, 0.3)),
        ("weibull", "one_at_a_time", "natural", (0.15, 0.4)),
        ("burr", "gibbs", "working", None),
        ("burr", "gibbs", "natural", "mle"),
        ("new_weibull_pareto", "gibbs", "working", None),
    ],
)
def test_each_kind_of_chain_matches_quadrature(name, update, scale, step):
    sample, model = sample_of(name), engine.model(name)
    posterior = engine.posterior(name, [[5, 7]] * model.dimension)
    exact = engine.exact_posterior(posterior, sample, engine.quantities(name), "squared")
    chains = chains_on(sample, posterior, ChainSettings(8000, 0, update, scale, step), name=name)
    draws = model.to_natural(np.array([chain.draws[500:] for chain in chains]))
    limits = exact["equal_tailed"].values[0]
    found = [draws, draws < limits[:, 0], draws > limits[:, 1]]
    for each, right in zip(found, [exact["squared"].values[0, :, 0], 0.025, 0.025], strict=True):
        means = each.mean(axis=1)
        errors = means.std(axis=0, ddof=1) / np.sqrt(CHAINS)
        assert (np.abs(means.mean(axis=0) - right) < 4 * errors).all()
        assert (errors < 0.06 * right).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["weibull", "mixture", "lognormal"])
def test_a_natural_walk_with_a_stated_step_is_the_plain_one(name):
    families = ("normal", "gamma") if name == "lognormal" else None
    sample, posterior = sample_of(name), engine.posterior(name, [[2, 3]] * 2, families)
    model, step = posterior.model, np.array([0.4, 0.5])
    settings = ChainSettings(STEPS_PER_BATCH, 0, "joint", "natural", tuple(step))
    (chain,) = chains_on(sample, posterior, settings, 1, name, families)

    def log_density(parameters):
        with np.errstate(invalid="ignore"):
            u = model.to_working(parameters)
            return posterior.log_density(sample, u[None])[0][0] - np.log(model.jacobian(u)).sum()

    kernel = engine.kernel(name, families, "joint", scale="natural")
    mode = posterior.survey(sample, fit(model, sample)).mode
    (twin,) = chain_groups(kernel, posterior, sample, mode.point, mode, streams(1, "mcmc", [0]), 1)
    normals, thresholds = (aligned(STEPS_PER_BATCH, size, kernel.cpu.lanes) for size in (2, 1))
    noise = {"normals": normals, "thresholds": thresholds}
    kernel.sampler.bind("draw_noise", state=twin.arrays["state"], **noise)()
    point, outside = model.to_natural(mode.point[0]), 0
    normals, thresholds = normals[..., 0], thresholds[:, 0, 0]
    for normal, threshold, draw in zip(normals, thresholds, chain.draws, strict=True):
        fall = log_density(point) - log_density(point + step * normal)
        point = point + step * normal if fall < threshold else point
        outside += np.isnan(fall)
        np.testing.assert_allclose(model.to_natural(draw), point, rtol=1e-9)
    assert outside and 0 < chain.acceptance < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "families", "drawn"),
    [
        ("exponential", ("gamma",), [0]),
        ("exponential", ("flat",), [0]),
        ("exponential", ("uniform",), []),
        ("exponential", ("lognormal",), []),
        ("new_weibull_pareto", None, [0]),
        ("burr", None, [1]),
        ("weibull", None, []),
        ("generalized_bilal", None, []),
        ("undeclared_ridge", None, [0, 1]),
    ],
)
def test_only_a_gamma_conditional_is_drawn_directly(name, families, drawn):
    assert engine.kernel(name, families, "gibbs").drawn == drawn


@pytest.mark.parametrize("is_scale", [False, True])
def test_gibbs_draws_of_an_exponential_are_independent_and_exact(is_scale, monkeypatch):
    by_mean = {"parameters": ["mean_life"], "survival": "exp(-x / mean_life)"}
    monkeypatch.setitem(engine.FORMULAS, "by_mean", by_mean)
    name, families = ("by_mean", ("flat",)) if is_scale else ("exponential", ("gamma",))
    sample, posterior = sample_of(name), engine.posterior(name, [[3, 2]], families)
    exposure = sum((events.times * events.counts).sum() for events in sample)
    law = (
        stats.invgamma(20 - 1, scale=exposure)
        if is_scale
        else stats.gamma(20 + 3, scale=1 / (exposure + 2))
    )
    (chain,) = chains_on(sample, posterior, ChainSettings(20_000, 0, "gibbs"), 1, name, families)
    draws = np.exp(chain.draws[:, 0])
    assert stats.kstest(draws, law.cdf).pvalue > 0.001
    assert abs(np.corrcoef(draws[1:], draws[:-1])[0, 1]) < 4 / np.sqrt(len(draws))
    assert chain.acceptance == 1 and np.diff(draws).all()


def gamma_variates(shapes, cpu, count):
    def fill(shape, state, out):
        for index in loop(out.shape[0]):
            out[index] = log_of_gamma(shape[()], state)

    routine = Routine(fill, shape="lane", state="int: word lane", out="index lane")
    state = np.random.default_rng(3).integers(2**63, size=(cpu.lanes, 4)).T
    arrays = {"shape": np.resize(shapes, cpu.lanes), "state": state}
    out = aligned(count, cpu.lanes)
    arrays = {name: aligned_copy(array) for name, array in arrays.items()}
    Library({"fill": routine}, cpu).bind("fill", out=out, **arrays)()
    return out


@pytest.mark.parametrize("cpu", engine.CPUS, ids=lambda cpu: cpu.name)
def test_gamma_variates_follow_scipys_law_whatever_the_other_lanes_hold(cpu):
    shapes = [0.05, 0.7, 1.0, 2.5, 40.0, 1e9, np.nan]
    variates = gamma_variates(shapes, cpu, 20_000)
    for shape, logs in zip(shapes[:-1], variates.T, strict=False):
        assert stats.kstest(special.gammainc(shape, np.exp(logs)), "uniform").pvalue > 0.001
    assert np.isnan(variates[:, len(shapes) - 1]).all()
    assert np.array_equal(gamma_variates([0.05], cpu, 500)[:, 0], variates[:500, 0])
