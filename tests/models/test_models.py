"""Generated code against SciPy's distributions, mpmath's derivatives and SciPy's quadrature."""

import engine
import mpmath as mp
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from lifetest.errors import InputError
from lifetest.models.integrals import properties
from lifetest.models.jets import partials
from lifetest.models.spec.define import define_distribution
from lifetest.models.symbolic import printing
from lifetest.models.symbolic.generate import model_source

# Each survival function typed again, for mpmath, with a parameter point.
SURVIVAL = {
    "exponential": (lambda x, r: mp.exp(-r * x), [1.7]),
    "weibull": (lambda x, k, s: mp.exp(-((x / s) ** k)), [1.6, 0.8]),
    "gamma": (lambda x, a, s: 1 - mp.gammainc(a, 0, x / s, regularized=True), [2.3, 0.4]),
    "generalized_exponential": (lambda x, a, r: 1 - (1 - mp.exp(-r * x)) ** a, [2.0, 1.2]),
    "generalized_exponential_scale": (lambda x, a, s: 1 - (1 - mp.exp(-x / s)) ** a, [0.5, 1.5]),
    "kavya_manoharan_kumaraswamy": (
        lambda x, b, t: mp.expm1((1 - x**t) ** b) / (mp.e - 1),
        [1.4, 1.5],
    ),
    "new_weibull_pareto": (lambda x, d, b, t: mp.exp(-d * (x / t) ** b), [0.5, 1.5, 1.1]),
    "generalized_bilal": (
        lambda x, b, k: mp.exp(-2 * b * x**k) * (3 - 2 * mp.exp(-b * x**k)),
        [0.9, 2.0],
    ),
    "inverse_weibull": (lambda x, a, r: 1 - mp.exp(-r * x**-a), [4.5, 0.3]),
    "burr": (lambda x, c, k: (1 + x**c) ** -k, [2.4, 2.8]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SURVIVAL)
def test_derivatives_to_the_third_match_numerical_ones(name):
    survival, point = SURVIVAL[name]
    model, u, x = engine.model(name), np.log(point), 0.6

    def log_sf(*v):
        return mp.log(survival(mp.mpf(x), *map(mp.exp, v)))

    def log_pdf(*v):
        return mp.log(-mp.diff(lambda t: survival(t, *map(mp.exp, v)), x))

    tolerance = 1e-6 if name == "gamma" else 1e-10
    for generated, reference in ((model.log_sf, log_sf), (model.log_pdf, log_pdf)):
        jet = generated.jet(3, u, x)
        for indices in partials(len(u), 3):
            with mp.workdps(25):
                expected = mp.diff(reference, list(u), [indices.count(i) for i in range(len(u))])
            found = jet[len(indices)][indices[::-1]]
            assert found == pytest.approx(float(expected), rel=tolerance, abs=tolerance)


@pytest.mark.parametrize(
    ("name", "point", "reference"),
    [
        ("weibull", [1.6, 0.8], stats.weibull_min(1.6, scale=0.8)),
        ("gamma", [2.3, 0.4], stats.gamma(2.3, scale=0.4)),
        ("generalized_exponential", [2, 1.2], stats.exponweib(2, 1, scale=1 / 1.2)),
        ("inverse_weibull", [2, 1], stats.invweibull(2)),
        ("lognormal", [-0.3, 0.7], stats.lognorm(0.7, scale=np.exp(-0.3))),
    ],
)
def test_tails_keep_their_relative_accuracy(name, point, reference):
    model = engine.model(name)
    x = np.concatenate([reference.ppf([1e-12, 1e-5, 0.4]), reference.isf([1e-5, 1e-12])])
    u = model.to_working(point)
    np.testing.assert_allclose(model.log_pdf(u, x), reference.logpdf(x), rtol=1e-9)
    np.testing.assert_allclose(-np.expm1(model.log_sf(u, x)), reference.cdf(x), rtol=1e-9)
    np.testing.assert_allclose(np.exp(model.log_sf(u, x)), reference.sf(x), rtol=1e-3)


@pytest.mark.parametrize("name", SURVIVAL)
def test_entropies_and_cv_match_integration(name):
    survival, point = SURVIVAL[name]
    model = engine.model(name)
    u = model.to_working(point)

    def integral(function):
        def integrand(x):
            log_pdf = model.log_pdf(u, x)
            return function(x, np.exp(log_pdf), log_pdf)

        pieces = [(0, 0.5), (0.5, model.support[1])]
        return sum(integrate.quad(integrand, *piece, limit=200)[0] for piece in pieces)

    mean = integral(lambda x, f, _: x * f)
    expected = [
        integral(lambda x, f, log_f: -f * log_f),
        np.log(integral(lambda x, f, log_f: np.exp(0.3 * log_f))) / 0.7,
        np.log(integral(lambda x, f, log_f: np.exp(0.6 * log_f))) / 0.4,
        mean,
        np.sqrt(integral(lambda x, f, _: (x - mean) ** 2 * f)) / mean,
    ]
    listed = engine.quantities(name, "shannon", "renyi(0.3)", "renyi(0.6)", "mean", "cv")
    np.testing.assert_allclose(listed.values(u), expected, rtol=2e-6)
    time = engine.quantities(name, "quantile(0.1)").values(u)[0]
    assert float(survival(time, *point)) == pytest.approx(0.9)


@pytest.mark.parametrize("name", ["generalized_exponential_scale", "generalized_bilal", "burr"])
def test_gradients_of_quantities_match_differences(name):
    formulas = ("reliability(0.5)", "hazard(0.5)", "quantile(0.3)", "shannon", "renyi(0.6)", "cv")
    listed, u = engine.quantities(name, *formulas), np.log([SURVIVAL[name][1]])
    _, gradient, hessian = listed.jet(2, u)
    for axis, step in enumerate(1e-4 * np.eye(2)):
        ahead, behind = listed.jet(1, u + step), listed.jet(1, u - step)
        np.testing.assert_allclose(gradient[..., axis], (ahead[0] - behind[0]) / 2e-4, atol=1e-6)
        np.testing.assert_allclose(hessian[..., axis], (ahead[1] - behind[1]) / 2e-4, atol=1e-4)


def test_functions_that_sympy_brings_in_have_values_and_derivatives():
    estimands = engine.quantities("lognormal", "sqrt(mu^2)", "tan(pi / 2 - mu)")
    mu = np.array([-0.7, 0.4])
    points = np.column_stack([mu, mu])
    np.testing.assert_allclose(estimands.values(points), [abs(mu), 1 / np.tan(mu)])
    _, gradient, hessian = estimands.functions[0].jet(2, points, None)
    assert gradient.tolist() == [[-1, 0], [1, 0]] and not hessian.any()


def test_a_function_with_no_code_is_refused():
    with pytest.raises(InputError, match="simplifies to sinh"):
        printing.code(sympy.sinh(sympy.Symbol("u")))


def test_an_infinite_moment_is_infinite():
    model = engine.model("inverse_weibull")
    assert properties.integrate(model, "cv", np.log([1.5, 1.0]), 0) == np.inf


@given(st.floats(-1.5, 3), st.floats(-30, 30), st.floats(-12, 3))
def test_inversion_works_in_any_unit_of_time(log_shape, log_rate, log_hazard):
    model, u = engine.model("generalized_exponential"), np.array([log_shape, log_rate])
    time = model.inverse_hazard(u, np.exp(log_hazard))
    assert np.log(-model.log_sf(u, time)) == pytest.approx(log_hazard, abs=1e-9)


def test_a_wrong_closed_form_is_refused():
    wrong = engine.FORMULAS["exponential"] | {"shannon": "1 + log(rate)"}
    with pytest.raises(InputError, match="shannon: the closed form gives"):
        model_source(define_distribution(**wrong))


def test_only_what_is_constant_along_the_ridge_is_identified():
    formulas = ("delta", "beta", "theta", "lambda", "hazard(0.3)", "cv", "shannon", "beta * theta")
    identified = engine.quantities("new_weibull_pareto", *formulas).identified
    assert identified.tolist() == [False, True, False, True, True, True, True, False]


def test_a_wrong_ridge_is_refused():
    wrong = engine.FORMULAS["new_weibull_pareto"] | {"identified": {"b": "beta", "d": "delta"}}
    with pytest.raises(InputError, match="depends on more"):
        model_source(define_distribution(**wrong))


@pytest.mark.parametrize("spread", [0.05, 0.2, 1.0])
def test_interpolating_over_a_posterior_changes_no_value(spread):
    listed = engine.quantities("inverse_weibull", "shannon", "quantile(0.3)", "cv")
    points = np.random.default_rng(1).normal([1.5, 0], spread, (1500, 2))
    known = {key: each(points) for key, each in listed.interpolated.items()}
    np.testing.assert_allclose(
        listed.values(points, known), listed.values(points), rtol=1e-7, atol=1e-8
    )
