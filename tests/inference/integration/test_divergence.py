"""Which posterior expectations are infinite, where that is known in closed form."""

import engine
import numpy as np
import pytest

from lifetest.censoring.sample import Samples
from lifetest.inference.integration.divergence import infinite_expectations
from lifetest.inference.mle import fit

EXPOSURE = 72.69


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
