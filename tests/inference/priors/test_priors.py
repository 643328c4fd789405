"""The inverse gamma and written densities, against closed forms and SciPy's quadrature."""

import engine
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import lifetest
from lifetest.errors import InputError
from lifetest.inference.mle import fit
from lifetest.inference.modes.survey import IMPROPER
from lifetest.inference.posterior import Posterior
from lifetest.inference.priors.families import define_prior
from lifetest.inference.priors.generate import prior_source
from lifetest.inference.status import Status

FLUID_FILE = engine.DATA / "cases" / "insulating_fluid.csv"
FLUID = engine.case("insulating_fluid")
FAILURES, EXPOSURE = 8, 72.69
BY_MEAN = lifetest.Distribution(parameters=["theta"], survival="exp(-x / theta)")


def written(name, text, **numbers):
    distribution = engine.distribution(name)
    prior = define_prior({"density": text}, distribution, numbers)
    source = prior_source(distribution, prior["families"], prior["density"])
    return Posterior.from_source(engine.model(name), source, prior["hyperparameters"])


def surveyed(name, text):
    posterior = written(name, text)
    with np.errstate(all="ignore"):
        return posterior.survey(FLUID, fit(posterior.model, FLUID))


def means(model, priors, *methods):
    """By method: the first parameter's posterior mean, and its note."""
    found = lifetest.fit(FLUID_FILE, model, priors=priors, methods=methods).to_dict()
    first = found["quantities"][0]["quantity"]
    rows = (row for row in found["methods"] if row["quantity"] == first)
    return {row["method"]: (row["estimate"], row["note"]) for row in rows}


def mean_rate(prior, high=2.0, points=None):
    def moment(power):
        def integrand(rate):
            return rate ** (FAILURES + power) * np.exp(-EXPOSURE * rate) * prior(rate)

        return integrate.quad(integrand, 0, high, points=points, epsabs=0, limit=500)[0]

    return moment(1) / moment(0)


def test_the_inverse_gamma_is_conjugate_to_an_exponentials_mean():
    found = means(BY_MEAN, "inverse_gamma(3, 20)", "quadrature", "mcmc", "lindley")
    exact, mle = stats.invgamma(3 + FAILURES, scale=20 + EXPOSURE), EXPOSURE / FAILURES
    assert found["quadrature"] == (pytest.approx(exact.mean(), rel=1e-6), "")
    assert found["mcmc"] == (pytest.approx(exact.mean(), rel=5e-3), "")
    assert found["lindley"][0] == pytest.approx(mle + (20 - 2 * mle) / FAILURES)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "stated", "density"),
    [
        ("exponential", "gamma(4, 2)", {"density": "7 * rate^3 * exp(-2 * rate)"}),
        (
            "weibull",
            {"shape": "gamma(2, 1)", "scale": "inverse_gamma(3, 20)"},
            {"density": "shape / scale^4 * exp(-shape - 20 / scale)"},
        ),
        (
            "weibull",
            {"shape": "uniform(0.5, 1.5)", "scale": "gamma(0, 0)"},
            {"density": "1 / scale", "shape": "uniform(0.5, 1.5)"},
        ),
    ],
)
def test_a_written_density_gives_what_its_family_gives(model, stated, density):
    methods = ("quadrature", "lindley", "mcmc")
    expected, found = means(model, stated, *methods), means(model, density, *methods)
    for method in methods:
        assert found[method] == (pytest.approx(expected[method][0], rel=1e-6), expected[method][1])


def test_a_prior_that_ties_the_parameters_together():
    (times,), (left,), (counts,) = FLUID.failures.times, *FLUID.withdrawals
    shape, scale = np.meshgrid(np.linspace(0.02, 4, 400), np.geomspace(0.5, 300, 600))
    law = stats.weibull_min(shape[..., None], scale=scale[..., None])
    mass = np.exp(law.logpdf(times).sum(axis=-1) + law.logsf(left) @ counts) * scale
    mass *= np.exp(-shape - (np.log(scale) - 1.5 * shape) ** 2)
    prior = {"density": "exp(-shape - (log(scale) - 1.5 * shape)^2)"}
    found = means("weibull", prior, "quadrature", "mcmc")
    assert found["quadrature"][0] == pytest.approx((mass * shape).sum() / mass.sum(), rel=1e-5)
    assert found["mcmc"] == (pytest.approx(found["quadrature"][0], rel=5e-3), "")


@pytest.mark.parametrize(
    ("text", "prior", "corner"),
    [
        ("max(0, 0.1 - rate)", lambda rate: max(0, 0.1 - rate), 0.1),
        ("exp(-60 * abs(rate - 0.1))", lambda rate: np.exp(-60 * abs(rate - 0.1)), 0.1),
        ("max(0, 0.08 - rate) / abs(0.08 - rate)", lambda rate: rate < 0.08, 0.08),
    ],
)
def test_a_density_may_end_or_have_a_corner(text, prior, corner):
    found = means("exponential", {"density": text}, "quadrature", "mcmc")
    expected = mean_rate(prior, points=[corner])
    assert found["quadrature"] == (pytest.approx(expected, rel=5e-4), "")
    assert found["mcmc"] == (pytest.approx(expected, rel=5e-3), "")


def test_a_narrow_peak_of_the_prior_far_from_the_data_is_found():
    text = "exp(-rate) + 1e8 * exp(-((rate - 0.437) / 0.0005)^2)"
    expected = mean_rate(
        lambda rate: np.exp(-rate) + 1e8 * np.exp(-(((rate - 0.437) / 0.0005) ** 2)),
        points=[0.1, 0.434, 0.437, 0.44],
    )
    found = means("exponential", {"density": text}, "quadrature", "lindley", "mcmc")
    assert expected > 1.1 * mean_rate(lambda rate: np.exp(-rate))
    assert found["quadrature"] == (pytest.approx(expected, rel=1e-4), "")
    assert "another mode" in found["lindley"][1]
    assert "did not mix" in found["mcmc"][1]


@pytest.mark.parametrize(
    "text",
    [
        "exp(-50 * (shape - 0.6)^2 - (scale - 15)^2) + exp(-50 * (shape - 1.5)^2 - (scale - 7)^2)",
        "(exp(-200 * (shape - 0.6)^2) + exp(-200 * (shape - 1.5)^2)) / scale",
    ],
)
def test_each_peak_of_a_mixture_prior_gives_a_mode(text):
    survey = surveyed("weibull", text)
    assert np.sort(np.exp(survey.modes.point[:, 0])) == pytest.approx([0.6, 1.5], abs=0.07)
    assert survey.is_scattered.all()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("exponential", "1 + 1e-30 / rate^9"),
        ("exponential", "exp(rate^2)"),
        ("exponential", "exp(1e-6 / rate)"),
        ("exponential", "exp(rate^1.1)"),
        ("weibull", "exp(-shape)"),
        ("weibull", "1 / shape^8 / scale"),
        ("lognormal", "exp(mu^4 / 1e4) * exp(-sigma^2)"),
    ],
)
def test_an_improper_posterior_under_a_written_prior_is_found(name, text):
    assert surveyed(name, text).mode.status[0] in (IMPROPER, Status.NO_POSTERIOR_MODE)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("exponential", "1"),
        ("exponential", "1 / rate"),
        ("exponential", "exp(60 * rate)"),
        ("exponential", "rate^300 * exp(-3000 * rate)"),
        ("exponential", "1 - exp(-rate) * (1 + rate)"),
        ("weibull", "1 / (shape * scale)"),
        ("lognormal", "1 / sigma"),
        ("lognormal", "1 / sqrt(abs(mu)) / sigma"),
    ],
)
def test_a_proper_posterior_under_a_written_prior_is_not_refused(name, text):
    assert surveyed(name, text).mode.status[0] == Status.OK


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.floats(0.01, 400), st.floats(0.01, 1e4))
def test_a_written_gamma_has_the_conjugate_mode(shape, rate):
    posterior = written("exponential", "rate^(a - 1) * exp(-b * rate)", a=shape, b=rate)
    mode = posterior.survey(FLUID, fit(posterior.model, FLUID)).mode
    assert np.exp(mode.point.item()) == pytest.approx((shape + FAILURES) / (rate + EXPOSURE))


@pytest.mark.parametrize(
    ("name", "entry", "message"),
    [
        ("exponential", {"density": "3 * log(rate) - 2 * rate"}, "negative at rate = .*logarithm"),
        ("exponential", {"density": "1e6 - rate"}, "negative at rate"),
        ("exponential", {"density": "-1"}, "negative"),
        ("exponential", {"density": "0"}, "zero everywhere"),
        ("exponential", {"density": "sqrt(1 - rate)"}, "'sqrt' has no value at rate"),
        ("exponential", {"density": "1 / abs(rate - 3)"}, "pole at rate = 3,"),
        ("lognormal", {"density": "1 / (mu^2 * sigma)"}, "pole at mu = 0,"),
        ("exponential", {"density": "exp(-rat)"}, "rat"),
        ("exponential", {"density": "x * rate"}, "'x'"),
        ("exponential", {"density": "digamma(rate)"}, "digamma"),
        ("exponential", {"density": "1", "*": "elicited"}, "takes no density"),
        ("exponential", {"*": "1 / rate"}, "density=FORMULA"),
        ("exponential", {"*": "inverse_gamma(-1, 2)"}, "neither below 0"),
        ("lognormal", {"*": "inverse_gamma(1, 2)"}, "positive parameter"),
    ],
)
def test_what_is_no_prior_is_refused_with_its_cause(name, entry, message):
    with pytest.raises(InputError, match=message):
        define_prior(entry, engine.distribution(name), {})
