"""Posteriors that a grid about one mode gets wrong, against integrals reduced by hand."""

from functools import cache

import engine
import numpy as np
import pytest
from scipy import integrate, special

import lifetest
from lifetest.censoring.sample import Samples
from lifetest.inference.chains import mixing
from lifetest.inference.mle import fit
from lifetest.inference.modes.survey import IMPROPER
from lifetest.inference.status import REASONS
from lifetest.methods.bayes.expansion import FAR_FROM_EXACT
from lifetest.methods.bayes.lindley import SCATTERED

FAULTS = engine.DATA / "faults"
VAGUE = "gamma(0.001, 0.001)"
FORMULAS = {
    "gompertz": {"parameters": ["a", "b"], "cdf": "1 - exp(-a / b * (exp(b * x) - 1))"},
    "weibull": {"parameters": ["lam", "k"], "survival": "exp(-lam * x^k)"},
    "lomax": {"parameters": ["a", "s"], "survival": "(1 + x / s)^-a"},
    "alpha power": {
        "parameters": ["alpha", "beta", "lambda"],
        "cdf": "(alpha^(1 - exp(-lambda * x^beta)) - 1) / (alpha - 1)",
    },
}


@cache
def law(name):
    return lifetest.Distribution(**FORMULAS[name])


def times(path):
    return np.loadtxt(FAULTS / path, skiprows=1)


def analysed(data, distribution, priors, *methods, **options):
    """The exact rows by quantity, and those of other methods by method and quantity."""
    found = lifetest.fit(data, distribution, priors=priors, methods=methods, **options).to_dict()
    others = {(row["method"], row["quantity"]): row for row in found["methods"]}
    return {row["quantity"]: row for row in found["bayes"]} | others


def marginal(nodes, log_density):
    """Functions that give expectations and quantiles."""
    density = np.exp(log_density - log_density.max())
    shares = integrate.cumulative_trapezoid(density, nodes, initial=0)
    return (
        lambda terms: integrate.trapezoid(terms * density, nodes) / shares[-1],
        lambda share: np.interp(share * shares[-1], shares, nodes),
    )


@pytest.mark.parametrize("h", [0.1, 0.01, 0.001])
def test_a_vague_prior_puts_the_gompertz_mass_in_a_far_tail(h):
    x, u = times("gompertz-vague/d.csv"), np.sinh(np.linspace(-11.5, 2, 200_001))
    b, shape = np.exp(u), len(x) + h
    # Given b, a is a gamma.
    rate = h + (x * special.exprel(b[:, None] * x)).sum(axis=1)
    expect, quantile = marginal(u, h * (u - b) + b * x.sum() - shape * np.log(rate))
    found = analysed(x, law("gompertz"), f"gamma({h}, {h})", "lindley", quantities=["log(b)"])
    assert found["b"]["estimate"] == pytest.approx(expect(b), rel=1e-4)
    assert found["a"]["estimate"] == pytest.approx(expect(shape / rate), rel=1e-4)
    assert found["log(b)"]["estimate"] == pytest.approx(expect(u), rel=1e-3)
    assert found["b"]["upper"] == pytest.approx(np.exp(quantile(0.975)), rel=3e-3)
    assert found["lindley", "b"]["note"] == REASONS[SCATTERED]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("gompertz", times("gompertz-vague/d.csv")),
        # However low the plateau lies, and whichever way it runs, its mass is infinite.
        ("gompertz", np.tile(times("gompertz-vague/d.csv"), 30)),
        ("lomax", np.geomspace(0.01, 1000, 20)),
    ],
)
def test_an_improper_posterior_gives_no_value(name, data):
    found = analysed(data, law(name), "gamma(0, 0)", "lindley", "mcmc", "hpd")
    for row in found.values():
        assert [row[part] for part in ("estimate", "lower", "upper")] == [None] * 3
        assert row["note"] == REASONS[IMPROPER]


def test_a_flat_prior_on_sigma_needs_three_failures():
    """The marginal density of sigma falls like sigma^(1 - n)."""
    assert analysed([1.0, 3.0], "lognormal", "flat")["mu"]["note"] == REASONS[IMPROPER]
    found = analysed([1.0, 2.0, 4.0], "lognormal", "flat")["mu"]
    # Then mu is a Cauchy, which has limits and no mean.
    reach = np.log(2) * np.sqrt(2 / 3) * np.tan(0.475 * np.pi)
    assert [found["lower"], found["upper"]] == pytest.approx(
        np.add(np.log(2), [-reach, reach]), rel=0.02
    )
    assert found["estimate"] is None


def test_the_mode_near_the_prior_is_found():
    x, u = np.log(times("second-mode/d.csv")), np.linspace(-6, 9, 100_001)
    n, sigma = len(x), np.exp(u)
    # Given sigma, mu is a normal.
    variance = 1 + sigma**2 / n
    log_density = 0.001 * (u - sigma) - (n - 1) * u - n * x.var() / (2 * sigma**2)
    expect, _ = marginal(u, log_density - np.log(variance) / 2 - x.mean() ** 2 / (2 * variance))
    priors = {"mu": "normal(0, 1)", "sigma": VAGUE}
    found = analysed(times("second-mode/d.csv"), "lognormal", priors, "lindley")
    assert found["mu"]["estimate"] == pytest.approx(expect(x.mean() / variance), rel=1e-4)
    assert found["sigma"]["estimate"] == pytest.approx(expect(sigma), rel=1e-4)
    for end, share in ("lower", 0.025), ("upper", 0.975):
        scores = (found["mu"][end] - x.mean() / variance) / np.sqrt(1 - 1 / variance)
        assert expect(special.ndtr(scores)) == pytest.approx(share, abs=2e-4)
    assert found["lindley", "mu"]["note"] == REASONS[SCATTERED]


def test_each_replicate_has_its_own_dominant_mode():
    posterior = engine.posterior("lognormal", [[0, 1], [0, 0]], ("normal", "gamma"))
    blocks = [engine.draw("lognormal", [7, 0.1], 3, n=n) for n in (4, 30)]
    samples = Samples.joined(blocks)
    mode = posterior.survey(samples, fit(posterior.model, samples)).mode
    assert (mode.point[:, 0] < 3).tolist() == [True] * 3 + [False] * 3
    alone = posterior.survey(blocks[0], fit(posterior.model, blocks[0])).mode
    assert np.array_equal(alone.point, mode.point[:3])


def test_a_finite_expectation_in_a_far_tail_has_its_value():
    x, u = times("false-refusals/hours.csv"), np.linspace(-12, 4, 100_001)
    k, shape = np.exp(u), len(x) + 0.001
    # Given k, lam is a gamma.
    log_rate = np.logaddexp(np.log(0.001), special.logsumexp(k[:, None] * np.log(x), axis=1))
    expect, _ = marginal(u, shape * (u - log_rate) + k * (np.log(x).sum() - 0.001))
    found = analysed(x, law("weibull"), VAGUE, "mcmc", "lindley")
    assert found["lam"]["estimate"] == pytest.approx(expect(shape * np.exp(-log_rate)), rel=1e-4)
    assert REASONS[mixing.NOT_EXACT] in found["mcmc", "lam"]["note"]
    for method in "mcmc", "lindley":
        assert found[method, "k"]["estimate"] == pytest.approx(expect(k), rel=0.01)
        assert found[method, "k"]["note"] == ""


@pytest.mark.slow
def test_the_alpha_power_weibull_follows_its_ridge():
    """The strengths of glass fibres are from Smith and Naylor (1987)."""
    x = times("alpha-power/glass.csv")
    # A plain sum, in coordinates that straighten the ridge lambda = 1 / |log alpha|.
    beta = np.geomspace(1.2, 10, 50)[:, None]
    totals, powers = np.zeros(4), x**beta
    for z in np.linspace(-10.3, 3.2, 136) + 1e-3:
        log_alpha = np.sinh(z)
        rate = np.exp(np.linspace(-7, 2, 75)) / max(1, -log_alpha)
        hazards = rate[:, None] * powers[:, None]
        logs = len(x) * np.log(log_alpha / np.expm1(log_alpha) * rate * beta)
        logs += beta * np.log(x).sum() - (hazards + log_alpha * np.expm1(-hazards)).sum(axis=2)
        logs += 0.001 * (log_alpha + np.log(rate * beta) - np.exp(log_alpha) - rate - beta)
        mass = np.exp(logs) * np.cosh(z)
        totals += [(mass * each).sum() for each in (1, np.exp(log_alpha), beta, rate)]
    found = analysed(x, law("alpha power"), VAGUE)
    means = [found[name]["estimate"] for name in ("alpha", "beta", "lambda")]
    assert means == pytest.approx(totals[1:] / totals[0], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_change_of_unit_changes_no_conclusion(seed):
    """Both of the Gompertz's parameters are rates, so their priors' rates scale with the times."""
    rng = np.random.default_rng(seed)
    x, shape = np.log1p(5 * rng.exponential(size=12)), [0.001, 0.05, 3][seed]

    def in_unit(unit):
        prior = f"gamma({shape}, {shape * unit!r})"
        found = analysed(x * unit, law("gompertz"), prior, "lindley", "mcmc")
        scales = {"a": unit, "b": unit, "B10": 1 / unit}
        values = [found[q][part] * by for q, by in scales.items() for part in ("estimate", "upper")]
        notes = [found["lindley", "b"]["note"], "did not mix" in found["mcmc", "b"]["note"]]
        return values, notes

    values, notes = in_unit(1.0)
    assert notes == ([REASONS[SCATTERED], True] if shape < 1 else [REASONS[FAR_FROM_EXACT], False])
    for unit in 10 ** rng.uniform([-6, 3], [-3, 9]):
        assert in_unit(float(unit)) == (pytest.approx(values, rel=3e-3), notes)


@pytest.mark.slow
def test_an_infinite_expectation_that_the_far_test_misses_costs_only_itself():
    failures = np.array([0.11, 0.3, 0.4, 0.45, 0.59, 0.63, 0.7, 0.71, 0.74, 0.77])
    data = {"time": [*failures, 0.77], "status": [1] * 10 + [0], "count": [1] * 10 + [20]}
    options = {"quantities": ["shannon"], "losses": ["linex(-1.5)", "squared"]}
    found = lifetest.fit(data, "generalized_exponential_scale", priors="gamma(0, 0)", **options)
    rows = {(row["quantity"], row["loss"]): row for row in found.to_dict()["bayes"]}
    alpha, beta = np.exp(np.meshgrid(np.linspace(-4, 4, 300), np.linspace(-3, 12, 600)))
    logs = np.log(-np.expm1(-failures[:, None, None] / beta))
    density = (np.log(alpha / beta) + (alpha - 1) * logs - failures[:, None, None] / beta).sum(0)
    weights = np.exp(density + 20 * np.log(-np.expm1(alpha * logs[-1])))
    assert rows["alpha", "squared"]["estimate"] == pytest.approx(
        np.average(alpha, weights=weights), rel=1e-4
    )
    assert rows["shannon", "linex(-1.5)"]["estimate"] is None
