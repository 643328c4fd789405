"""The diagnostics of chains, on autoregressions whose effective size is known."""

import numpy as np
import pytest
from scipy import signal

from lifetest.inference.chains.mixing import ThinnedChains

LENGTH = 10_000


def traces_of(size, count=200, seed=0, shift=0.0, span=(np.nan, np.nan)):
    """Standard normal chains that are each worth `size` independent draws."""
    rho = (LENGTH - size) / (LENGTH + size)
    noise = np.random.default_rng(seed).normal(size=(count, 2 * LENGTH, 1))
    traces = ThinnedChains(np.tile(np.array(span)[:, None], (count, 1, 1)), burn_in=LENGTH)
    for row, draws in enumerate(signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise, axis=1)):
        traces.record(row, draws + shift)
    return traces


@pytest.mark.parametrize(("size", "share"), [(10, 1), (300, 0), (3000, 0)])
def test_only_a_chain_worth_few_draws_is_flagged(size, share):
    traces = traces_of(size)
    assert traces.has_few_draws(traces.effective_sizes()).mean() == pytest.approx(share, abs=0.02)


def test_the_effective_size_is_that_of_the_autoregression():
    assert np.median(traces_of(60).effective_sizes()) == pytest.approx(60, rel=0.15)


def test_a_stuck_chain_is_flagged_and_one_that_never_ran_is_not():
    traces = ThinnedChains(np.full((2, 2, 1), np.nan), burn_in=0)
    traces.record(0, np.full((1000, 1), 0.3))
    with np.errstate(all="ignore"):
        assert traces.has_few_draws(traces.effective_sizes()).tolist() == [True, False]


def test_chains_disagree_only_beyond_their_errors():
    first, rows = traces_of(500), np.arange(200)
    assert not first.disagrees(rows, traces_of(500, seed=1)).any()
    assert first.disagrees(rows, traces_of(500, seed=1, shift=1)).all()


def test_a_chain_has_to_cover_its_span():
    assert traces_of(500, count=1, span=(-1.0, 8.0)).is_missed.ravel().tolist() == [False, True]
