"""Which posterior expectations are infinite, where that is known in closed form."""

import engine
import numpy as np
import pytest

from lifetest.censoring.sample import Samples
from lifetest.inference.integration.divergence import infinite_expectations
from lifetest.inference.mle import fit

EXPOSURE = 72.69
FORMULAS = {
    "loglogistic": {"parameters": ["shape", "median"], "survival": "1 / (1 + (x / median)^shape)"},
    "lomax": {
        "parameters": ["shape", "scale"],
        "survival": "(1 + x / scale)^-shape",
        "mean": "scale / (shape - 1)",
    },
    "blend": {
        "parameters": ["rate"],
        "cdf": "0.3 * (1 - exp(-rate * x)) + 0.7 * (1 - exp(-2 * rate * x))",
    },
}
GAMMAS, SHAPE_IN, LEVEL = [[2, 1], [2, 1]], ("uniform", "gamma"), [[0, 0], [0, 0]]


def is_infinite(name, hyperparameters, samples, quantity, loss, families=None):
    posterior = engine.posterior(name, hyperparameters, families)
    mode = posterior.survey(samples, fit(posterior.model, samples)).mode
    quantities = engine.quantities(name, quantity)
    return infinite_expectations(posterior, samples, mode, quantities, engine.losses(loss))[:, 0, 0]


@pytest.mark.parametrize(
    ("quantity", "loss", "expected"),
    [
        # The rate's posterior is gamma(10, 82.69).
        ("mean", "linex(-0.01)", True),
        ("mean", "linex(-0.000001)", True),
        ("mean", "linex(50)", False),
        ("mean", "squared", False),
        ("rate", f"linex({-(10 + EXPOSURE) - 0.5})", True),
        ("rate", f"linex({-(10 + EXPOSURE) + 0.5})", False),
        ("rate", "entropy(9.9)", False),
        ("rate", "entropy(10)", True),
        ("rate", "entropy(10.1)", True),
        ("rate", "entropy(-50)", False),
        ("reliability(2)", "entropy(1)", False),
        ("reliability(2)", "linex(-100)", False),
    ],
)
def test_the_exponential(quantity, loss, expected):
    sample = engine.case("insulating_fluid")
    assert is_infinite("exponential", [[2, 10]], sample, quantity, loss) == expected


@pytest.mark.parametrize(
    ("rate", "quantity", "loss", "expected"),
    [
        # Near a shape of 0 the mean grows like a factorial, and the posterior falls like a power.
        (1, "mean", "squared", True),
        (1, "scale", "squared", False),
        (1, "quantile(0.1)", "squared", False),
        (1, "scale", "linex(-1.1)", True),
        (1, "scale", "linex(-0.9)", False),
        (0, "scale", "squared", True),
        (0, "shape", "squared", False),
    ],
)
def test_the_weibull(rate, quantity, loss, expected):
    prior, sample = [[2 * rate, rate]] * 2, engine.case("insulating_fluid")
    assert is_infinite("weibull", prior, sample, quantity, loss) == expected


def test_a_quantile_with_no_closed_form():
    """It is (lambda / -log p)^(1 / alpha), which near alpha = 0 outgrows any power."""
    sample = engine.case("insulating_fluid")
    assert is_infinite("inverse_weibull", [[3, 2]] * 2, sample, "quantile(0.1)", "squared")


@pytest.mark.parametrize("n", [20, 2000])
@pytest.mark.parametrize(
    ("name", "prior", "families", "quantity", "loss", "expected"),
    [
        # Near a shape of 0 these grow like exp(1 / shape), and the posterior falls like a power.
        ("weibull", GAMMAS, None, "mean", "squared", True),
        ("weibull", GAMMAS, None, "cv", "squared", True),
        ("weibull", GAMMAS, None, "quantile(0.9)", "squared", True),
        ("weibull", GAMMAS, None, "quantile(0.1)", "squared", False),
        ("weibull", [[0.3, 9], [2, 1]], SHAPE_IN, "mean", "squared", False),
        # The quantile is exp(0.834 / shape), which a prior of exp(-b / shape) beats if b is larger.
        (
            "weibull",
            [[2, 0.8], [2, 1]],
            ("inverse_gamma", "gamma"),
            "quantile(0.9)",
            "squared",
            True,
        ),
        (
            "weibull",
            [[2, 0.9], [2, 1]],
            ("inverse_gamma", "gamma"),
            "quantile(0.9)",
            "squared",
            False,
        ),
        # For a shape below 1 / n the likelihood falls more slowly than 1 / scale.
        ("weibull", LEVEL, None, "scale", "squared", True),
        ("generalized_exponential_scale", LEVEL, None, "beta", "squared", True),
        ("generalized_exponential", LEVEL, None, "lambda", "squared", False),
        # A bounded likelihood leaves finite every moment that the prior has.
        ("weibull", [[2, 1], [0, 100]], ("gamma", "lognormal"), "scale", "squared", False),
        # The mean needs a shape above 1, and the variance one above 2.
        ("loglogistic", GAMMAS, None, "mean", "squared", True),
        ("loglogistic", [[0.9, 9], [2, 1]], SHAPE_IN, "mean", "squared", True),
        ("loglogistic", [[1.1, 9], [2, 1]], SHAPE_IN, "mean", "squared", False),
        ("loglogistic", [[1.1, 9], [2, 1]], SHAPE_IN, "cv", "squared", True),
        ("loglogistic", [[2.2, 9], [2, 1]], SHAPE_IN, "cv", "squared", False),
        ("lomax", GAMMAS, None, "mean", "squared", True),
        ("threshold_weibull", [[2, 1]] * 3, None, "mean", "squared", True),
        ("lomax", [[1.1, 9], [2, 1]], SHAPE_IN, "mean", "squared", False),
        # A pole counts from the first order on.
        ("weibull", GAMMAS, None, "1 / (shape - 1.2)", "squared", True),
        ("weibull", GAMMAS, None, "shape - 1.2", "entropy(1)", True),
        ("weibull", GAMMAS, None, "1 / sqrt(shape - 1.2)", "squared", False),
        ("weibull", [[1, 9], [2, 1]], SHAPE_IN, "1e9 * (shape - 1.2)", "linex(1)", False),
        # Each of these rises for a long way, or has a formula that breaks down.
        ("kavya_manoharan_kumaraswamy", LEVEL, None, "beta", "squared", False),
        ("inverse_weibull", GAMMAS, None, "mean", "entropy(1)", False),
        ("lognormal", [[0, 3], [2, 1]], ("normal", "gamma"), "hazard(0.5)", "linex(-1)", False),
        ("blend", [[2, 1]], None, "mean", "squared", False),
    ],
)
def test_the_answer_is_the_same_for_any_number_of_failures(
    monkeypatch, n, name, prior, families, quantity, loss, expected
):
    monkeypatch.setattr(engine, "FORMULAS", engine.FORMULAS | FORMULAS)
    truth = [2.5, 3, 1][: len(prior)]
    samples = engine.draw(name, truth, 3, "type2", n=n, m=0.8 * n)
    assert is_infinite(name, prior, samples, quantity, loss, families).tolist() == [expected] * 3


def test_a_hazard_that_races_the_likelihood():
    """As the scale nears 0, exp h(t) wins if shape / t exceeds the sum of (x / t)^shape."""
    found = [
        is_infinite("weibull", GAMMAS, Samples.single([0.2, 0.5, 0.7, 1]), hazard, "linex(-1)")[0]
        for hazard in ("hazard(1.05)", "hazard(0.5)")
    ]
    assert found == [True, False]


def test_a_real_parameter():
    """Under a flat prior mu is a t, which has a mean. Its exponential has none."""
    sample, families = Samples.single([1.2, 3.4, 0.7, 2.2, 5.1]), ("flat", "gamma")
    found = [
        is_infinite("lognormal", [[0, 0], [0, 0]], sample, quantity, "squared", families)[0]
        for quantity in ("mu", "exp(mu)", "mean")
    ]
    assert found == [False, True, True]


def test_each_replicate_has_its_own_answer():
    samples = engine.draw("exponential", [1], 200, n=5)
    exposure = (samples.failures.times * samples.failures.counts).sum(axis=1)
    found = is_infinite("exponential", [[1, 1]], samples, "rate", "linex(-6)")
    assert found.tolist() == (exposure + 1 < 6).tolist()
    assert 50 < found.sum() < 150
    assert np.array_equal(
        is_infinite("exponential", [[1, 1]], samples.take([7, 3]), "rate", "linex(-6)"),
        found[[7, 3]],
    )
