"""Quantiles, moments and entropies where one fixed rule or bracket fails, against closed forms."""

from math import gamma, inf, log, nan, pi

import numpy as np
import pytest
from formulas import FAULTS, REAL, SHARE, coverage, own, rows, scenarios, simulated, values_at
from scipy import integrate, special, stats

import lifetest
from lifetest.errors import InputError
from lifetest.inference.mle import INFINITE, NOT_INTEGRATED

NORMAL = own("mu sigma", "F = normal_cdf((x - mu) / sigma)", REAL, mu=REAL)
CAUCHY = own("m s", "F = 1 / 2 + atan((x - m) / s) / pi", m=REAL)
LOMAX = own("a s", "S = (1 + x / s)^(-a)")
KUMARASWAMY = own("a b", "S = (1 - x^a)^b", SHARE)
LOGNORMAL = own("v", "F = normal_cdf(log(x) / v)")
WEIBULLS = own("p k a b", "S = p * exp(-(x / a)^k) + (1 - p) * exp(-(x / b)^k)", p=SHARE)
WALD = (
    "normal_cdf(sqrt(lam / x) * (x / mu - 1))"
    " + exp(2 * lam / mu) * normal_cdf(-sqrt(lam / x) * (x / mu + 1))"
)


@pytest.mark.parametrize(
    ("distribution", "truth", "quantity", "right"),
    [
        (WEIBULLS, [0.3, 8, 1, 10], "mean", 7.3 * gamma(1.125)),
        (
            WEIBULLS,
            [0.3, 8, 1, 10],
            "cv",
            (70.3 * gamma(1.25) / (7.3 * gamma(1.125)) ** 2 - 1) ** 0.5,
        ),
        (WEIBULLS, [0.999, 300, 1, 1e4], "mean", 10.999 * gamma(1 + 1 / 300)),
        (
            KUMARASWAMY,
            [2, 0.3],
            "shannon",
            1 - 1 / 0.3 + (special.psi(1.3) + np.euler_gamma) / 2 - log(0.6),
        ),
        (KUMARASWAMY, [2, 0.1], "mean", 0.1 * special.beta(1.5, 0.1)),
        (KUMARASWAMY, [2, 0.3], "renyi(2)", -inf),
        (CAUCHY, [0, 1], "shannon", log(4 * pi)),
        (CAUCHY, [0, 1], "mean", nan),
        (CAUCHY, [3e9, 1e9], "quantile(0.001)", stats.cauchy.ppf(0.001, 3e9, 1e9)),
        (LOMAX, [0.8, 2], "mean", inf),
        (LOMAX, [0.8, 2], "cv", nan),
        (LOMAX, [1, 2], "mean", inf),
        (LOMAX, [1.001, 2], "mean", 2000),
        (LOMAX, [2, 2], "cv", inf),
        (LOMAX, [2.01, 2], "cv", 201**0.5),
        (LOMAX, [0.8, 2], "renyi(0.5)", inf),
        (LOMAX, [0.05, 2], "shannon", stats.lomax.entropy(0.05, scale=2)),
        (LOGNORMAL, [8], "mean", np.exp(32)),
        (LOGNORMAL, [8], "cv", np.exp(32)),
        (NORMAL, [5000, 500], "quantile(0.9)", stats.norm.ppf(0.9, 5000, 500)),
        (NORMAL, [-1e9, 1], "shannon", stats.norm.entropy()),
        (NORMAL, [3e-9, 1e-9], "cv", 1 / 3),
        (own("k", "S = exp(-x^k)"), [0.05], "mean", gamma(21)),
        (
            own("a b", "S = exp(-a * min(x, 2) - b * max(x - 2, 0))"),
            [1, 5],
            "mean",
            1 - 0.8 * np.exp(-2),
        ),
        (own("a b", "S = exp(-a / b * (exp(b * x) - 1))", b=REAL), [5, -1], "mean", inf),
    ],
)
def test_integrals_are_right_and_infinite_only_where_they_diverge(
    distribution, truth, quantity, right
):
    (found,) = values_at(distribution, truth, quantity)
    assert found == pytest.approx(right, rel=1e-6, nan_ok=True)


def test_an_entropy_whose_density_is_a_power_only_in_the_limit():
    # V = (1 - X)^0.3 has the density exp(v) / (e - 1) on (0, 1).
    def integrand(v):
        return -(v + log(0.3 / (np.e - 1)) - 7 / 3 * log(v)) * np.exp(v) / (np.e - 1)

    found = values_at(lifetest.Distribution("kavya_manoharan_kumaraswamy"), [0.3, 1], "shannon")
    assert found == pytest.approx(integrate.quad(integrand, 0, 1)[0], rel=1e-6)


def test_a_finite_moment_out_of_reach_is_withheld_and_not_called_infinite():
    assert np.isnan(values_at(LOGNORMAL, [19], "cv"))


def test_a_missing_moment_has_its_reason_in_a_fit_and_in_a_study():
    found = lifetest.fit(FAULTS / "integrals" / "d.csv", LOMAX, quantities=["mean", "cv"])
    assert found.estimates["a"] < 1
    assert [rows(found)[name]["estimate"] for name in ("mean", "cv")] == [None, None]
    assert found.to_dict()["notes"][0] == "mean: the quantity is infinite."
    (scenario,) = scenarios("""
        distribution: {parameters: [a, s], cdf: 1 - (1 + x / s)^(-a)}
        truth: {a: 0.8, s: 2}
        quantities: [mean, cv]
        methods: [truth]
    """)
    assert simulated(scenario)[1]["truth"].status.tolist() == [[INFINITE, NOT_INTEGRATED]]


def test_a_normal_is_fitted_and_simulated_far_from_zero():
    table = rows(lifetest.fit(FAULTS / "real-line" / "d.csv", NORMAL, quantities=["mean"]))
    assert table["B10"]["estimate"] == pytest.approx(4201.73, abs=0.01)
    assert table["mean"]["estimate"] == pytest.approx(5000)
    assert table["mean"]["se"] == pytest.approx(table["sigma"]["estimate"] / 5**0.5)
    times = lifetest.simulate(NORMAL, {"mu": 5000, "sigma": 500}, n=500, seed=1)["time"]
    assert stats.kstest(times, "norm", (5000, 500)).pvalue > 0.01


def test_a_study_on_the_real_line_does_not_depend_on_its_location():
    found = [
        simulated(scenario)[1]["mle"].values[..., 0] - [scenario.truth[0], 0, scenario.truth[0]]
        for scenario in scenarios("""
            distribution:
              parameters: [mu, sigma]
              cdf: normal_cdf((x - mu) / sigma)
              support: [-.inf, .inf]
              bounds: {mu: [-.inf, .inf]}
            truth: {sigma: 200}
            scenarios: [{n: 30, mu: [1000, -5000]}]
            quantities: [mu, sigma, quantile(0.9)]
            replications: 50
        """)
    ]
    np.testing.assert_allclose(*found, atol=1e-6)
    assert found[0].mean(axis=0) == pytest.approx([0, 200, 256.3], abs=20)


def test_a_narrow_inverse_gaussian_whose_formula_overflows():
    file = FAULTS / "inverse-gaussian" / "d.csv"
    table = rows(lifetest.fit(file, own("mu lam", f"F = {WALD}"), quantities=["mean"]))
    assert table["B10"]["estimate"] == pytest.approx(96.253, abs=1e-3)
    assert table["mean"]["estimate"] == pytest.approx(100)
    assert table["mean"]["se"] == pytest.approx(table["mu"]["se"], rel=1e-5)
    for scenario in scenarios(f"""
        distribution: {{parameters: [mu, lam], cdf: {WALD}}}
        truth: {{mu: 100}}
        scenarios: [{{n: 20, lam: [30000, 1000000]}}]
        quantities: [mu, quantile(0.1)]
        methods: [truth, mle, wald]
        replications: 100
    """):
        samples, found = simulated(scenario)
        truth = [100, stats.invgauss.ppf(0.1, 100 / scenario.truth[1], scale=scenario.truth[1])]
        assert found["truth"].values.ravel() == pytest.approx(truth)
        assert found["mle"].values[:, 0, 0] == pytest.approx(samples.failures.times.mean(axis=1))
        assert coverage(found["wald"], truth).min() > 0.85


def test_a_formula_that_jumps_is_not_simulated():
    stepped = own("s", "S = exp(-x / s - 3 * min(1, max(0, 1e30 * (x - 1))))")
    with pytest.raises(InputError, match="no time could be found"):
        lifetest.simulate(stepped, {"s": 2}, n=50, seed=1)
