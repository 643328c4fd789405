"""The compiled chain and its compiled summaries, against the same work in plain NumPy."""

from collections import Counter
from functools import partial

import engine
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetest.censoring.sample import Samples
from lifetest.inference import mcmc
from lifetest.inference.chains.moments import chain_moments
from lifetest.inference.mle import fit
from lifetest.inference.sampler.metropolis import Move, take_steps
from lifetest.inference.status import Estimate, Status
from lifetest.inference.summaries.moments import Query, summarise
from lifetest.inference.summaries.weighted import WeightedDraws
from lifetest.models.integrals.chebyshev import Interpolated
from lifetest.models.integrals.properties import integrate
from lifetest.simd.machine import Library, Routine, this_cpu
from lifetest.simd.values import where

GE = engine.GE
LOSSES = ("squared", "linex(1)", "linex(-0.5)", "entropy(1)", "entropy(-2)", "entropy(0.7)")


def test_a_step_is_accepted_by_its_threshold_and_never_at_nan():
    def log_density(u):
        return where(u[0] > 5, np.nan, -u[0]), lambda accepted: None

    def in_lanes(numbers, *shape):
        return np.repeat(np.reshape(numbers, (*shape, 1)), this_cpu().lanes, axis=-1)

    arrays = {
        "point": in_lanes([0.0], 1),
        "jumps": in_lanes([1.0], 1, 1),
        "normals": in_lanes([1.0, 1.0, 9.0, -3.0], 4, 1),
        "thresholds": in_lanes([1.1, 0.9, 99.0, 0.0], 4, 1),
        "accepted": in_lanes([0.0]),
    }
    axes = ["i lane", "i i lane", "step i lane", "step i lane", "lane"]
    steps = partial(take_steps, log_density, [Move([0], log_density)])
    routine = Routine(steps, **dict(zip(arrays, axes, strict=True)))
    Library({"walk": routine}, this_cpu()).bind("walk", **arrays)()
    assert arrays["normals"][:, 0, -1].tolist() == [1, 1, 1, -2]
    assert set(arrays["accepted"]) == {2}


def assert_is_the_plain_chain(name, sample, prior, update, cpu):
    """The kernel's reused sums and products, against one full evaluation for every move."""
    families = ("normal", "gamma") if name == "lognormal" else None
    posterior = engine.posterior(name, prior, families)
    kernel = engine.kernel(name, families, update, cpu)
    mode = posterior.survey(sample, fit(posterior.model, sample)).mode
    given, steps = (kernel, posterior, sample, mode.point, mode), mcmc.STEPS_PER_BATCH + 50
    (chain,) = mcmc.run_chains(
        *given, mcmc.ChainSettings(steps, 0, update), [np.random.default_rng(1)]
    )

    (twin,) = mcmc.chain_groups(*given, [np.random.default_rng(1)], 1)
    noise = {
        "normals": np.empty((steps, len(prior), cpu.lanes)),
        "thresholds": np.empty((steps, len(kernel.moves), cpu.lanes)),
    }
    kernel.sampler.bind("draw_noise", state=twin.arrays["state"], **noise)()
    (covariance,), point = mode.covariance, mode.point[0]
    for normals, thresholds, draw in zip(*noise.values(), chain.draws, strict=True):
        if update == "joint":
            jumps = [np.linalg.cholesky(covariance / len(prior)) @ normals[:, 0]]
        else:
            jumps = np.diag(normals[:, 0] / np.sqrt(np.diag(np.linalg.inv(covariance))))
        for jump, threshold in zip(jumps, thresholds[:, 0], strict=True):
            old, new = posterior.log_density(sample, np.array([point, point + 2.38 * jump]))[0]
            point = point + 2.38 * jump if old - new < threshold else point
        np.testing.assert_allclose(draw, point, rtol=1e-9, atol=1e-12)
    assert 0.1 < chain.acceptance < 0.7


@pytest.mark.slow
@pytest.mark.parametrize("cpu", engine.CPUS, ids=lambda cpu: cpu.name)
@pytest.mark.parametrize(
    ("name", "file"),
    [("weibull", "tight_cluster"), (GE, "tight_cluster"), (GE, "ties"), ("burr", "hybrid_stop")],
)
def test_the_compiled_chain_is_the_plain_chain_on_hard_data(name, file, cpu):
    assert_is_the_plain_chain(name, engine.case(file), [[0, 0], [0, 0]], "one_at_a_time", cpu)


@pytest.mark.slow
@pytest.mark.parametrize("update", ["joint", "one_at_a_time"])
@pytest.mark.parametrize("name", engine.FORMULAS)
def test_the_compiled_chain_is_the_plain_chain_of_every_formula(name, update):
    size = engine.model(name).dimension
    sample = engine.draw(name, [0.7] * size, 1, "progressive_type2", {"1": 5, "m": 5}, n=30, m=20)
    assert_is_the_plain_chain(name, sample, [[7, 10]] * size, update, this_cpu())


def test_a_chain_does_not_depend_on_its_neighbours_or_on_the_size_of_its_group(monkeypatch):
    def summaries(count):
        samples = engine.draw(GE, [2, 1.2], count, "type1", n=30, T=1.0)
        posterior = engine.posterior(GE, [[1, 2], [1, 2]], elicited=True)
        estimands = engine.quantities(GE, "alpha", "cv")
        return engine.chain_posterior(engine.kernel(GE), posterior, samples, estimands, *LOSSES)

    whole = summaries(40)
    monkeypatch.setattr(mcmc, "_MAX_STEPS_IN_MEMORY", 12_000)
    for label, few in summaries(3).items():
        assert all(np.array_equal(a[:3], b) for a, b in zip(whole[label], few, strict=True))


def sticky_draws(seed, runs, longest):
    rng = np.random.default_rng(seed)
    points = rng.normal([0.7, 0], 0.3, size=(runs, 2))
    return np.repeat(points, rng.integers(1, longest + 1, runs), axis=0)


def assert_moments_match(estimands, draws, level=0.95, cpu=None):
    request = Query(engine.losses(*LOSSES), ["hpd", "equal_tailed"], level, 4)
    kernel, chain = engine.kernel(GE, cpu=cpu), mcmc.Chain(0, draws, 0.3)
    ((_, found),) = chain_moments(kernel, estimands, request, [chain], 0)
    expected = WeightedDraws.of_chain(estimands, draws).moments(request)
    for name, ours, theirs in zip(found._fields, found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-11, atol=1e-13, err_msg=name)


@pytest.mark.slow
@pytest.mark.parametrize("cpu", engine.CPUS, ids=lambda cpu: cpu.name)
def test_compiled_moments_are_numpys(cpu):
    formulas = (
        "alpha",
        "hazard(0.6)",
        "shannon + 9",
        "renyi(0.6) + 9",
        "cv",
        "sin(1)",
        "alpha^1.5",
    )
    assert_moments_match(engine.quantities(GE, *formulas), sticky_draws(1, 3000, 5), cpu=cpu)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "size"), [("rayleigh", 1), ("exponentiated_weibull", 3)])
def test_compiled_interpolants_serve_any_number_of_parameters(name, size):
    estimands = engine.quantities(name, "renyi(0.6) + quantile(0.3) + 5")
    points = np.random.default_rng(6).uniform(0.1, 0.3, (12_000, size))
    request = Query(engine.losses("squared"), [], 0.95)
    chains = [mcmc.Chain(0, points, 1.0)]
    ((_, found),) = chain_moments(engine.kernel(name), estimands, request, chains, 0)
    assert found.mean == pytest.approx(estimands.values(points).mean(), rel=1e-9)


@given(
    seed=st.integers(0, 1000),
    runs=st.integers(1, 4000),
    longest=st.sampled_from([1, 6, 60]),
    level=st.sampled_from([0.01, 0.5, 0.9, 0.95, 0.9999]),
)
def test_compiled_moments_are_numpys_at_any_length_and_level(seed, runs, longest, level):
    draws = np.vstack([[0.0, 0.0], sticky_draws(seed, runs, longest)])
    assert_moments_match(engine.quantities(GE), draws, level)


def test_tails_are_exact_where_the_scouting_draws_mislead():
    draws = sticky_draws(2, 10_240, 1)
    draws[::20] *= 10
    draws[::20, 1] += 10
    assert_moments_match(engine.quantities(GE), draws)


@pytest.mark.parametrize("formula", ["sqrt(alpha - 2)", "exp(300 * alpha)", "digamma(alpha - 2)"])
def test_a_value_that_is_not_finite_in_compiled_code_is_left_to_numpy(formula):
    assert_moments_match(engine.quantities(GE, formula, "cv"), sticky_draws(3, 900, 4))


@pytest.mark.parametrize("rate", [1.0, 1.2, 1.3, 50.0])
def test_a_hazard_far_in_the_tail_is_right_even_where_the_survival_underflows(rate):
    estimands, request = engine.quantities(GE, "hazard(600)"), Query([], [], 0.95)
    chains = [mcmc.Chain(0, np.log([[2, rate]] * 60), 0.0)]
    ((_, found),) = chain_moments(engine.kernel(GE), estimands, request, chains, 0)
    assert found.mean == pytest.approx([rate], rel=1e-9)


def test_compiled_code_has_the_functions_that_sympy_brings_in():
    estimands = engine.quantities(GE, "sqrt((alpha - 2)^2) + 1", "tan(pi / 2 - alpha / 9)")
    assert_moments_match(estimands, sticky_draws(3, 900, 4))


def test_a_long_stay_that_carries_an_expectation_is_unsettled():
    draws = np.vstack([sticky_draws(4, 5000, 1), [[np.log(7.5), 0.0]] * 20])
    request = Query(engine.losses("linex(-1)"), [], 0.95)
    estimands, chains = engine.quantities(GE), [mcmc.Chain(0, draws, 0.3)]
    moments = chain_moments(engine.kernel(GE), estimands, request, chains, 0)
    blank = Estimate.checked(np.zeros((1, 2, 1)), np.zeros((1, 2), np.uint8))
    found = summarise(moments, request, np.zeros(1, np.uint8), blank)
    assert found["linex(-1)"].status.tolist() == [[Status.UNSETTLED, Status.OK]]


@pytest.mark.parametrize("spread", [0.01, 0.3, 1.5])
def test_interpolation_is_good_to_nine_digits_whatever_came_before(spread):
    def entropy(u):
        return integrate(engine.model("inverse_weibull"), "shannon", u, 0.0)

    first, second = np.random.default_rng(5).uniform(0.5, 0.5 + spread, (2, 2500, 2))
    used = Interpolated(entropy)
    used(first)
    np.testing.assert_allclose(used(second), entropy(second), atol=2e-9)
    assert np.array_equal(used(second), Interpolated(entropy)(second))


@pytest.mark.parametrize("low", [-0.99, 0.4, 1.01])
def test_a_widened_box_does_not_loosen_the_accuracy(low):
    def steep(u):
        return np.exp(-u[..., 0] * 11)

    points = np.linspace(low, low + 1.01, 500)[:, None]
    error = np.abs(Interpolated(steep)(points) - steep(points))
    assert error.max() < 1e-9 * steep(points).max()


@given(st.lists(st.tuples(st.integers(1, 6), st.booleans(), st.integers(0, 9)), min_size=1))
def test_merged_rows_count_every_unit_once_at_its_time(rows):
    first = Samples.single(*zip(*rows, strict=True))
    terms = Samples.joined([first, Samples.single(np.arange(1, 9))]).terms
    (times,), counts = terms["failures"].merged(terms["withdrawals"])
    expected = Counter(time for time, _, count in rows for _ in range(count))
    assert [pair for pair in zip(times[0], counts[0], strict=True) if pair[1]] == sorted(
        expected.items()
    )
