"""The highest maximum, in any unit and in any block."""

import engine
import numpy as np
import pytest
from formulas import FAULTS, REAL, SHARE, coverage, own, scenarios, simulated
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import lifetest
from benchmarks.zoo.laws import marshall_olkin_weibull
from lifetest.censoring.sample import Samples
from lifetest.inference.mle import fit
from lifetest.inference.optimize.supremum import IN_LIMIT
from lifetest.inference.status import usable

WEIBULL = "exp(-(x / s)^k)"
# Parameters, survival function and bounds.
SCALED = [
    ("a k s", f"a * {WEIBULL} / (1 - (1 - a) * {WEIBULL})", {}),
    ("a r k", "(a - a^(1 - exp(-r * x^k))) / (a - 1)", {}),
    ("w a s", "w * exp(-x / a) + (1 - w) * exp(-x / s)", {"w": SHARE}),
    ("k m s", "exp(-((x - m) / s)^k)", {}),
    ("k s", "(1 + k * x / s)^(-1 / k)", {"k": REAL}),
    ("k s", "(s / x)^k", {}),
    ("m s", "1 / (1 + exp((x - m) / s))", {"m": REAL}),
]
quickly = settings(max_examples=14)
families, seeds = st.sampled_from(SCALED), st.integers(0, 10_000)


def sample(seed, unit=1.0, units=40):
    rng = np.random.default_rng(seed)
    times = rng.choice([0, 0.5]) + rng.lognormal(0, rng.uniform(0.5, 1.8), units)
    return Samples.single(unit * times, rng.random(units) < 0.85)


def conclusions(distribution, data, unit=1.0):
    """The status, and in the unit 1 the log-likelihood and the fitted quartiles."""
    model = distribution._model()
    found = fit(model, data)
    quartiles = model.inverse_hazard(found.point, -np.log([0.75, 0.5, 0.25])) / unit
    return [found.status[0], found.value[0] + data.failures.units[0] * np.log(unit), *quartiles]


def assert_same(first, second):
    assert first[0] == second[0]
    np.testing.assert_allclose(first[1:], second[1:], rtol=1e-5)


@pytest.mark.slow
@quickly
@given(families, seeds, st.floats(-6, 9))
def test_a_change_of_unit_changes_no_conclusion(family, seed, exponent):
    distribution, unit = own(family[0], f"S = {family[1]}", **family[2]), 10**exponent
    plain = conclusions(distribution, sample(seed))
    assert_same(conclusions(distribution, sample(seed, unit), unit), plain)


@pytest.mark.slow
@quickly
@given(families, seeds)
def test_renaming_and_reordering_the_parameters_changes_no_conclusion(family, seed):
    names, survival, bounds = family
    renamed = str.maketrans({"s": "loc", "k": "Shape", "a": "z", "m": "scale", "w": "b"})
    others = " ".join(reversed(names.translate(renamed).split()))
    moved = {name.translate(renamed): limits for name, limits in bounds.items()}
    assert_same(
        conclusions(own(others, f"S = {survival.translate(renamed)}", **moved), sample(seed)),
        conclusions(own(names, f"S = {survival}", **bounds), sample(seed)),
    )


CDFS = [
    f"(1 - {WEIBULL}) / (a + (1 - a) * (1 - {WEIBULL}))",
    "(a^(1 - exp(-r * x^k)) - 1) / (a - 1)",
    "w * (1 - exp(-x / a)) + (1 - w) * (1 - exp(-x / s))",
    *(f"1 - {survival}" for _, survival, _ in SCALED[3:-1]),
    "(1 + tanh((x - m) / (2 * s))) / 2",
]


@pytest.mark.slow
@quickly
@given(st.sampled_from(list(zip(SCALED, CDFS, strict=True))), seeds)
def test_a_cdf_in_place_of_the_survival_function_changes_no_conclusion(pair, seed):
    (names, survival, bounds), cdf = pair
    assert_same(
        conclusions(own(names, f"F = {cdf}", **bounds), sample(seed)),
        conclusions(own(names, f"S = {survival}", **bounds), sample(seed)),
    )


@pytest.mark.slow
@pytest.mark.parametrize("family", [SCALED[2], SCALED[3], SCALED[5]], ids=lambda each: each[1])
def test_no_replicate_depends_on_its_block(family):
    model = own(family[0], f"S = {family[1]}", **family[2])._model()
    singles = [sample(seed, units=units) for seed, units in enumerate([3, 20, 40, 700, 90])]
    block = fit(model, Samples.joined(singles))
    assert usable(block.status).any()
    for row, single in enumerate(singles):
        for together, alone in zip(block.take([row]), fit(model, single), strict=True):
            np.testing.assert_array_equal(together, alone)


@pytest.mark.parametrize(
    ("file", "distribution", "estimates", "loglik"),
    [
        (
            "expmix",
            own("p a b", "S = p * exp(-a * x) + (1 - p) * exp(-b * x)", p=SHARE),
            [0.2539, 0.0047288, 0.00032074],
            -433.104,
        ),
        (
            "weibmix",
            own("p k a b", "S = p * exp(-(x / a)^k) + (1 - p) * exp(-(x / b)^k)", p=SHARE),
            [0.2050, 2.582, 824.9, 4871.3],
            -447.461,
        ),
    ],
)
def test_a_mixture_reaches_its_highest_maximum(file, distribution, estimates, loglik):
    found = lifetest.fit(FAULTS / "local-maximum" / f"{file}.csv", distribution)
    assert list(found.estimates.values()) == pytest.approx(estimates, rel=2e-4)
    assert found.loglik == pytest.approx(loglik, abs=1e-3)
    assert not found.to_dict()["notes"]


def test_the_alpha_power_weibull_reaches_its_far_maximum():
    distribution = own("a r k", f"F = {CDFS[1]}")
    found = lifetest.fit(FAULTS / "alpha-power" / "apw_seed5.csv", distribution)
    assert found.loglik == pytest.approx(-14.021, abs=1e-3)
    assert np.log(found.estimates["a"]) == pytest.approx(24, abs=0.5)


def test_a_study_does_not_depend_on_a_pure_scale():
    (_, small), (samples, large) = (
        simulated(scenario)
        for scenario in scenarios(f"""
            distribution: {{parameters: [a, k, s], survival: {SCALED[0][1]}}}
            truth: {{a: 0.4, k: 1.5}}
            scenarios: [{{n: 50, s: [2, 2000]}}]
            quantities: [a, k, s]
            replications: 30
        """)
    )
    np.testing.assert_allclose(small["wald"].values[:, :2], large["wald"].values[:, :2], rtol=1e-5)
    assert coverage(large["wald"], [0.4, 1.5, 2000])[1] > 0.75

    def nll(u, times):
        return -marshall_olkin_weibull(*np.exp(u)).logpdf(times).sum()

    # A climb from the truth finds the same maximum, or in some samples a lower one.
    gains = [
        optimize.minimize(nll, np.log([0.4, 1.5, 2000]), times).fun - nll(np.log(ours), times)
        for times, ours in zip(samples.failures.times, large["mle"].values[..., 0], strict=True)
    ]
    assert min(gains) > -1e-8 and np.median(gains) < 1e-6


def test_a_maximum_inside_gives_way_to_a_higher_one_on_a_bound():
    transmuted = own("t k s", f"S = {WEIBULL} * (1 - t + t * {WEIBULL})", t=(-1, 1))
    times = np.exp(stats.norm.ppf((np.arange(60) + 0.5) / 60))
    found = lifetest.fit(times, transmuted)
    # As t nears -1 the lifetime is the longer of two Weibull ones.
    limit = stats.exponweib.logpdf(times, *stats.exponweib.fit(times, fa=2, floc=0)).sum()
    assert (found.loglik, found.estimates["t"]) == (pytest.approx(limit, abs=1e-5), -1)


def test_an_asymptote_is_not_called_a_ridge():
    times = stats.weibull_min.ppf((np.arange(30) + 0.5) / 30, 1.3)
    found = fit(own("a s", "S = (1 + x / s)^-a")._model(), Samples.single(times))
    assert found.status.tolist() == [IN_LIMIT]


def test_a_given_start_keeps_to_its_own_maximum():
    model = own("m", "F = 1 / 2 + atan(x - m) / pi", m=REAL)._model()
    data = Samples.single([-10.1, -9.9, 9.8, 10, 10.2]).take([0, 0])
    found = fit(model, data, start=np.array([[-10.0], [np.nan]]))
    assert found.point.ravel() == pytest.approx([-10, 10], abs=0.2)


@pytest.mark.slow
def test_ten_parameters_need_no_bounds_or_starts():
    """Three Weibull modes of failure and a constant hazard, in a population with a weak share."""
    truth = dict(zip("wabrcdghij", [0.2, 30, 4, 3e-4, 2e3, 3, 2.5e3, 30, 2e5, 0.4], strict=True))
    strong = "exp(-r * x - (x / c)^d - (x / g)^h - (x / i)^j)"
    distribution = own(" ".join(truth), f"S = w * exp(-(x / a)^b) + (1 - w) * {strong}", w=SHARE)
    times = lifetest.simulate(distribution, truth, n=20_000, seed=2)["time"]
    times, counts = np.unique([float(f"{time:.3g}") for time in times], return_counts=True)

    def loglik(u):
        w, a, b, r, *rest = np.exp(u)
        scales, shapes = np.reshape([1 / r, 1, *rest], (4, 2)).T
        hazards = (times[:, None] / scales) ** shapes
        density = (1 - w) * (hazards @ shapes / times) * np.exp(-hazards.sum(axis=1))
        return counts @ np.log(density + w * stats.weibull_min.pdf(times, b, scale=a))

    direct = optimize.minimize(lambda u: -loglik(u), np.log(list(truth.values())))
    found = lifetest.fit(times, distribution, count=counts)
    assert found.loglik == pytest.approx(-direct.fun, abs=1e-4)


def test_a_stated_limit_that_the_fit_runs_into_is_named():
    times = stats.weibull_min(1.8, scale=120).ppf(np.linspace(0.02, 0.97, 30))
    with pytest.raises(lifetest.InputError, match="beyond the stated support"):
        lifetest.fit(times, own("k s", f"S = {WEIBULL}", (0, 255)))
    for bounds, k in [((2.5, 5), 2.5), ((0.1, 1), 1)]:
        found = lifetest.fit(times, own("k s", f"S = {WEIBULL}", k=bounds))
        assert found.estimates == pytest.approx({"k": k, "s": np.mean(times**k) ** (1 / k)})
        assert f"on the bound k = {k}" in found.to_dict()["notes"][0]


def test_rounding_beside_a_corner_is_no_higher_limit():
    laplace = lifetest.Distribution(
        parameters=["m", "s"],
        cdf="0.5 + 0.5 * (x - m) / abs(x - m) * (1 - exp(-abs(x - m) / s))",
        bounds={"m": REAL},
        support=REAL,
    )
    found = lifetest.fit(engine.DATA / "faults" / "alpha-power" / "glass.csv", laplace).to_dict()
    assert found["estimates"]["m"] == pytest.approx(1.59) and found["quantities"][0]["se"] is None


@pytest.mark.parametrize(
    ("cdf", "bounds", "as_time"),
    [
        ("0.5 + atan(x - m) / pi", [-np.inf, np.inf], lambda x: x),
        ("0.5 + atan(20 * log(x / m)) / pi", [0, np.inf], lambda x: np.exp(x / 20)),
    ],
    ids=["location", "scale"],
)
def test_a_lone_parameter_finds_the_highest_of_a_cauchys_maxima(cdf, bounds, as_time):
    law = lifetest.Distribution(parameters=["m"], cdf=cdf, bounds={"m": bounds})
    for sample in (
        [-6.63, -3.33, -0.15, 0.17],
        [-70.15, -10.85, -1.2, 1.3],
        [-3.9, -2.42, -0.35, -0.11, 3.54, 3.55, 4.84, 7.77],
    ):
        grid = np.linspace(-12, 8, 20_001)
        best = grid[stats.cauchy.logpdf(sample - grid[:, None]).sum(axis=1).argmax()]
        found = lifetest.fit(as_time(np.array(sample)), law).estimates["m"]
        assert found == pytest.approx(as_time(best), abs=1e-3)
