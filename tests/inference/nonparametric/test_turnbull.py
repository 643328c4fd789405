"""The curve that a fit is drawn against."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from lifetest.inference.nonparametric.turnbull import turnbull

INF = np.inf


def estimate(lower, upper, counts=1, entry=-INF):
    return turnbull(*np.array(np.broadcast_arrays(lower, upper, counts, entry), dtype=float))


@given(st.lists(st.tuples(st.integers(1, 9), st.booleans()), min_size=1, max_size=20))
def test_right_censored_data_give_scipys_kaplan_meier(units):
    times, failed = map(np.array, zip(*units, strict=True))
    found = estimate(times, np.where(failed, times, INF))
    expected = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    assert found.survival == pytest.approx(expected.evaluate(found.times), abs=1e-8)


def test_one_inspection_each_gives_the_isotonic_shares_failed():
    times, failed, working = np.arange(1, 6), np.array([1, 4, 2, 7, 6]), np.array([9, 6, 8, 3, 5])
    found = estimate([*[-INF] * 5, *times], [*times, *[INF] * 5], [*failed, *working])
    shares = optimize.isotonic_regression(failed / (failed + working), weights=failed + working).x
    assert 1 - found.survival == pytest.approx(shares, abs=1e-5)


def test_a_unit_is_at_risk_only_after_its_entry():
    found = estimate([3, 5, 6, 7], [3, 5, INF, 7], entry=[1, 1, 4, 4])
    assert (found.start, found.times.tolist()) == (1, [3, 4, 5, 6, 7])
    assert found.survival == pytest.approx([1 / 2, 1 / 2, 1 / 3, 1 / 3, 0], abs=1e-8)


def test_the_curve_starts_again_if_all_failed_before_the_others_entered():
    found = estimate([2, 6, 8], [2, 6, INF], entry=[1, 4, 4])
    assert (found.start, found.survival.tolist()) == (4, [0.5, 0.5])


def test_many_overlapping_intervals_with_late_entry_recover_the_distribution():
    rng = np.random.default_rng(1)
    lives, entry = rng.exponential(size=30_000), rng.uniform(-0.5, 1, 30_000).clip(0)
    lives, entry = lives[lives > entry], entry[lives > entry]
    gaps = rng.uniform(0.05, 0.8, len(lives))
    lower = entry + np.floor((lives - entry) / gaps) * gaps
    found = estimate(lower, lower + gaps, entry=entry)
    # Nothing places the failures that precede the first inspections.
    later = found.times > 0.1
    assert found.survival[later] == pytest.approx(np.exp(-found.times[later]), abs=0.04)
