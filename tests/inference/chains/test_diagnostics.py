"""Effective sizes, R-hat and the mode of a density, against ArviZ."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from lifetest.inference.chains.diagnostics import diagnose
from lifetest.inference.summaries.description import density_peak


def assert_is_arviz(chains):
    with np.errstate(all="ignore"):
        expected = array_stats.ess(chains, method="bulk") / len(chains), array_stats.rhat(chains)
        np.testing.assert_allclose(diagnose(chains), expected, rtol=1e-9)


@given(
    seed=st.integers(0, 1000),
    length=st.integers(1, 400),
    memory=st.sampled_from([-0.9, 0, 0.5, 0.999]),
    stay=st.sampled_from([1, 3]),
    digits=st.sampled_from([0, 12]),
)
def test_sticky_tied_and_short_chains_get_arviz_numbers(seed, length, memory, stay, digits):
    noise = np.random.default_rng(seed).normal(size=(4, length)) * [[1], [1], [1], [2]]
    assert_is_arviz(signal.lfilter([1], [1, -memory], noise).round(digits).repeat(stay, axis=1))


@pytest.mark.parametrize("odd", [np.inf, -np.inf, np.nan])
def test_a_draw_that_is_not_finite_is_treated_as_arviz_does(odd):
    chains = np.random.default_rng(1).normal(size=(4, 101))
    chains[1, 7:10] = odd
    assert_is_arviz(chains)


def test_a_constant_has_no_rhat():
    assert_is_arviz(np.ones((4, 50)))


@pytest.mark.parametrize("law", [stats.gamma(3), stats.expon(), stats.cauchy(), stats.beta(2, 0.7)])
def test_the_peak_is_that_of_arviz_density(law):
    ordered = np.sort(law.rvs(4000, random_state=1))[20:-20]
    grid, density, _ = array_stats.kde(ordered, bw="silverman")
    assert density_peak(ordered) == pytest.approx(grid[density.argmax()], rel=1e-12)
