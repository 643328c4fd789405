"""The data's own estimates behind the plots, against SciPy and the textbook's sums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lifetest.inference.nonparametric.empirical import Empirical

LIVES = np.sort(np.random.default_rng(3).weibull(1.7, 40))
ROWS = st.lists(st.tuples(st.integers(1, 12), st.booleans()), min_size=1, max_size=25)


def empirical(times, failed=True, entry=-np.inf):
    times = np.asarray(times, dtype=float)
    upper, ones = np.where(failed, times, np.inf), np.ones(len(times))
    return Empirical.of(times, upper, ones, entry * ones, 0)


def test_a_complete_sample_has_hazens_positions():
    times, positions = empirical(LIVES).positions()
    np.testing.assert_allclose(times, LIVES)
    np.testing.assert_allclose(positions, (np.arange(40) + 0.5) / 40, atol=1e-9)


@given(ROWS)
def test_censored_positions_are_the_middles_of_scipys_steps(rows):
    times, failed = map(np.array, zip(*rows, strict=True))
    curve = stats.ecdf(stats.CensoredData(times[failed], right=times[~failed])).cdf
    found, positions = empirical(times, failed).positions()
    np.testing.assert_array_equal(found, np.unique(times[failed]))
    middles = (curve.evaluate(found - 0.5) + curve.evaluate(found)) / 2
    np.testing.assert_allclose(positions, middles, atol=1e-8)


@pytest.mark.parametrize("seen", [40, 15])
def test_time_on_test_is_barlow_and_campos_under_type2_censoring(seen):
    data = empirical(LIVES.clip(max=LIVES[seen - 1]), np.arange(40) < seen)
    totals = np.array([np.minimum(LIVES, time).sum() for time in [0, *LIVES[:seen]]])
    expected = np.arange(seen + 1) / seen, totals / totals[-1]
    np.testing.assert_allclose(data.scaled_time_on_test(), expected, atol=1e-8)


def test_a_censored_exponential_with_late_entry_has_a_flat_hazard_and_a_straight_transform():
    lives, ends, entry = np.random.default_rng(1).exponential([[0.5], [1], [0.1]], (3, 40_000))
    entry[:4000] = 0
    seen = (times := np.minimum(lives, ends).clip(max=1)) > entry
    data = empirical(times[seen], (lives == times)[seen], entry[seen])
    np.testing.assert_allclose(*data.scaled_time_on_test(), atol=0.015)
    # A bin holds some hundreds of failures or more.
    np.testing.assert_allclose(data.hazard_rates()[1], 2, rtol=0.15)


def test_the_binned_hazard_is_failures_over_exposure():
    edges, rates = empirical(LIVES).hazard_rates()
    failures = np.diff([(edge >= LIVES).sum() for edge in edges])
    exposure = np.diff([np.minimum(LIVES, edge).sum() for edge in edges])
    np.testing.assert_allclose(rates, failures / exposure, rtol=1e-7)


def test_a_censored_histogram_holds_only_the_share_that_failed():
    edges, heights = empirical(LIVES.clip(max=1), LIVES < 1).histogram()
    np.testing.assert_allclose(heights * np.diff(edges), np.histogram(LIVES, edges)[0] / 40)


def test_inspections_are_plotted_where_the_share_failed_is_known():
    lower, upper, counts = np.array([[0, 1, 2, 4], [1, 2, 4, np.inf], [2, 3, 1, 4]])
    data = Empirical.of(lower, upper, counts, np.full(4, -np.inf), 0)
    np.testing.assert_allclose(data.positions(), [[1, 2, 4], [0.2, 0.5, 0.6]], atol=1e-7)
    np.testing.assert_allclose(data.histogram()[1], [0.2, 0.3, 0.05], atol=1e-7)
