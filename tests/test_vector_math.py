import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special

from lifetest.inference import vector_math as fn
from lifetest.models import special as numpy_twin

RNG = np.random.default_rng(1)
POSITIVE = np.concatenate([10 ** RNG.uniform(-300, 2.8, 400), RNG.uniform(0, 3, 600)])
BOTH_SIGNS = np.concatenate([POSITIVE, -POSITIVE])


@pytest.mark.parametrize(
    ("function", "exact", "points", "ulps"),
    [
        (fn.exp, mp.exp, BOTH_SIGNS, 1.5),
        (fn.expm1, mp.expm1, BOTH_SIGNS, 2.5),
        (fn.log, mp.log, np.append(POSITIVE, [5e-324, 1e-310, 1e308]), 1.5),
        (fn.log1pexp, lambda u: mp.log1p(mp.exp(u)), BOTH_SIGNS, 3),
        (
            fn.log1mexp,
            lambda u: mp.log(-mp.expm1(-u)) if u < 1 else mp.log1p(-mp.exp(-u)),
            POSITIVE,
            3,
        ),
        (
            numpy_twin.log1mexp,
            lambda u: mp.log(-mp.expm1(-u)) if u < 1 else mp.log1p(-mp.exp(-u)),
            POSITIVE,
            6,
        ),
    ],
)
def test_error_in_ulps_against_mpmath(function, exact, points, ulps):
    with mp.workdps(50):
        for x in map(float, points):
            expected = exact(mp.mpf(x))
            assert abs(float(function(x)) - expected) <= ulps * math.ulp(float(expected)), x


@pytest.mark.parametrize(
    "x", [0.0, -0.0, -1.0, np.inf, -np.inf, np.nan, 5e-324, -740.0, 709.7, 710.0, -1000.0, 1e300]
)
def test_edges_match_numpy(x):
    for ours, theirs in [(fn.exp, np.exp), (fn.expm1, np.expm1), (fn.log, np.log)]:
        np.testing.assert_allclose(ours(x), theirs(x), rtol=1e-15, atol=5e-324)
    np.testing.assert_allclose(fn.log1pexp(x), np.logaddexp(0, x), rtol=1e-15, atol=5e-324)
    np.testing.assert_allclose(fn.log1mexp(x), numpy_twin.log1mexp(x), rtol=1e-15, atol=1e-307)


@pytest.mark.parametrize(
    "arguments", [POSITIVE, BOTH_SIGNS, np.array([100.0, 101.0]), np.array([])]
)
def test_a_product_gives_the_sum_of_the_logarithms(arguments):
    running = (1.0, 0.0, 0.0)
    for u in arguments:
        running = fn.multiply_in(*fn.multiply_in(*running, 1.0, u), 0.0, 0.3)
    expected = numpy_twin.log1mexp(arguments).sum()
    assert fn.log_product(*running) == pytest.approx(expected, rel=1e-13, abs=0)


def test_a_product_that_cannot_be_held_is_nan():
    for u in (0.0, 1e-310, -1000.0, np.nan):
        assert math.isnan(fn.log_product(*fn.multiply_in(1.0, 0.0, 0.0, 1.0, u)))


def test_log_tails_match_scipy():
    for shape in (0.05, 1.0, 2.3, 40.0, 3000.0):
        for z in shape * np.array([0.01, 0.9, 1.0, 1.1, 1.6]):
            expected = np.log(special.gammaincc(shape, z))
            assert fn.log_gamma_sf(shape, z) == pytest.approx(expected, rel=1e-9, abs=1e-11)
    for z in (-5.0, 0.3, 29.0, 31.0, 200.0):
        assert fn.log_normal_sf(z) == pytest.approx(special.log_ndtr(-z), rel=1e-9)
