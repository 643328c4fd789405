"""Step-stress tests whose units are only inspected, against likelihoods written out in SciPy."""

import numpy as np
import pandas
import pytest
from formulas import FAULTS
from scipy import integrate

import lifetest
from lifetest.inference.optimize.validity import COARSE_SHARES
from lifetest.inference.status import REASONS

SPEED = {"speed": (0, np.inf)}
CAUSES = FAULTS / "step-causes-inspections/data.csv"


def link(change):
    return f"x = min(x, {change}) + speed * max(x - {change}, 0)"


@pytest.mark.parametrize("entry", [{}, {"entry": 0}])
def test_an_interval_from_zero_fits_with_the_change_time_in_a_column(entry):
    data = pandas.read_csv(FAULTS / "step-stress-lower-zero/data.csv").assign(**entry)
    fit = lifetest.fit(data, "weibull", link=link("tau"), bounds=SPEED, **{k: k for k in entry})
    # Nelder and Mead's maximum of the sum of count * log(S(lower) - S(upper)).
    right = {"shape": 1.780791, "scale": 10.829847, "speed": 2.178597}
    assert fit.estimates == pytest.approx(right, rel=1e-6)


def test_a_step_within_an_interval_is_no_reason_for_a_flag():
    fit = lifetest.fit(
        CAUSES, "exponential", cause="mode", separate="rate", link=link(5), bounds=SPEED
    )
    # Likewise, with each cause's share of an interval its share of the rate.
    right = {"rate_shock": 0.03284206, "rate_wear": 0.04873338, "speed": 5.355682}
    assert fit.estimates == pytest.approx(right, rel=1e-6)
    assert REASONS[COARSE_SHARES] not in repr(fit)


@pytest.mark.slow
def test_causes_of_different_shapes_share_an_interval_that_holds_a_step():
    data = pandas.read_csv(CAUSES).assign(tau=[5, 5, 4.5, *[5] * 6])
    fit = lifetest.fit(
        data, "weibull", cause="mode", separate=["shape", "scale"], link=link("tau"), bounds=SPEED
    )
    found = fit.estimates
    causes = {name: (found[f"shape_{name}"], found[f"scale_{name}"]) for name in ("shock", "wear")}

    def survival(age):
        return np.exp(-sum((age / scale) ** shape for shape, scale in causes.values()))

    def density(age, shape, scale):
        return shape / age * (age / scale) ** shape * survival(age)

    total = 0
    for lower, upper, mode, count, tau in data.itertuples(index=False):
        ages = [min(x, tau) + found["speed"] * max(x - tau, 0) for x in (lower, upper)]
        is_failed = mode in causes
        chance = integrate.quad(density, *ages, causes[mode])[0] if is_failed else survival(ages[0])
        total += count * np.log(chance)
    assert fit.loglik == pytest.approx(total, abs=1e-6)
    assert REASONS[COARSE_SHARES] not in repr(fit)
