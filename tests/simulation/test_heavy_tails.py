"""The false alarms and the power of the test for a heavy tail, on laws whose moments are known."""

import numpy as np
import pytest

from lifetest.simulation.heavy_tails import has_heavy_tail


def rate_errors(rng, shape, failures):
    """An exponential rate's MLE has moments of every order below the number of failures."""
    return failures / rng.gamma(failures, size=shape) - 1


@pytest.mark.parametrize(
    ("draw", "least", "most"),
    [
        (lambda rng, shape: rng.normal(size=shape), 0, 0),
        (lambda rng, shape: rng.standard_t(5, shape), 0, 0.02),
        (lambda rng, shape: rate_errors(rng, shape, 10), 0, 0.02),
        (lambda rng, shape: np.expm1(0.3 * rng.normal(size=shape)), 0, 0.01),
        (lambda rng, shape: rng.standard_t(2, shape), 0.88, 1),
        (lambda rng, shape: rate_errors(rng, shape, 2), 0.97, 1),
    ],
    ids=["normal", "t5", "ten failures", "lognormal", "t2", "two failures"],
)
def test_the_share_of_mses_that_are_flagged(draw, least, most):
    squares = draw(np.random.default_rng(1), (500, 1000)) ** 2
    assert least <= np.mean([has_heavy_tail(run - run.mean()) for run in squares]) <= most


@pytest.mark.parametrize("wild", [100, -100])
def test_one_wild_replicate_is_a_heavy_tail(wild):
    values = np.append(np.random.default_rng(1).normal(size=500), wild)
    assert has_heavy_tail(values - values.mean())


@pytest.mark.parametrize(
    "values", [np.zeros(100), np.arange(100) < 5, np.arange(100) % 3, [0, 0, 1], [1, 2]]
)
def test_counts_and_tiny_runs_have_no_heavy_tail(values):
    assert not has_heavy_tail(values - np.mean(values))
