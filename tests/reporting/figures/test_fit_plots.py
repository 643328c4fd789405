"""What the plots of a fit draw, read back from their lines."""

from contextlib import contextmanager

import engine
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import special, stats

import lifetest
from lifetest import InputError
from lifetest.reporting.figures import style
from lifetest.study.layouts.panel_names import FIT_PANELS

FLUID = engine.DATA / "cases" / "insulating_fluid.csv"
SHARES = np.array([0.01, 0.1, 0.5])
# R: predict(survreg(Surv(time, status) ~ 1, dist = ...), data.frame(a = 1), type = "uquantile",
#            p = c(.01, .1, .5), se.fit = TRUE), with the removed units as censored rows.
SURVREG = {
    "weibull": ([-2.49941519, -0.08770877, 1.84579143], [1.29266338, 0.63014871, 0.36890769]),
    "lognormal": ([-1.87553429, -0.18778518, 1.882415], [0.86059913, 0.52717047, 0.503146]),
}
HEIGHTS = {"weibull": np.log(-np.log1p(-SHARES)), "lognormal": stats.norm.ppf(SHARES)}
LIVES = np.sort(np.random.default_rng(2).exponential(3, 30))


@pytest.fixture
def panels(monkeypatch):
    """The axes of a fit's plot, which is not saved."""
    figure = Figure()

    @contextmanager
    def drawing(*_):
        yield figure

    def drawn(fit, *show):
        fit.plot("unsaved.png", show)
        return figure.axes

    monkeypatch.setattr(style, "drawing", drawing)
    return drawn


def line(axes, label):
    return next(each.get_xydata().T for each in axes.lines if each.get_label() == label)


@pytest.mark.parametrize(
    ("name", "side", "levels"),
    [
        ("weibull", "both", [0.025, 0.975]),
        ("weibull", "lower", [0.05]),
        ("lognormal", "upper", [0.95]),
    ],
)
def test_the_probability_plot_has_survregs_bounds_on_its_own_paper(panels, name, side, levels):
    (axes,) = panels(lifetest.fit(FLUID, name, side=side), "probability")
    assert f"on {name} paper" in axes.get_ylabel().lower()
    bounds = [each for each in axes.lines if each.get_ls() == "--" and len(each.get_xdata())]
    centres, errors = map(np.array, SURVREG[name])
    for bound, level in zip(bounds, levels, strict=True):
        found = np.interp(HEIGHTS[name], bound.get_ydata(), np.log(bound.get_xdata()))
        np.testing.assert_allclose(found, centres + stats.norm.ppf(level) * errors, atol=2e-4)


def test_a_censored_exponentials_plots_are_its_closed_forms(panels):
    times, seen = LIVES.clip(max=4), LIVES[LIVES < 4]
    fit = lifetest.fit(times, "exponential", status=1 * (LIVES < 4))
    law, positions = stats.expon(scale=times.sum() / len(seen)), (np.arange(len(seen)) + 0.5) / 30
    pp, qq, ttt, hazard = (
        line(axes, "exponential") for axes in panels(fit, "pp", "qq", "ttt", "hazard")
    )
    np.testing.assert_allclose(pp, [law.cdf(seen), positions], rtol=1e-6)
    np.testing.assert_allclose(qq, [law.ppf(positions), seen], rtol=1e-6)
    np.testing.assert_allclose(*ttt, atol=1e-4)
    np.testing.assert_allclose(hazard[1], 1 / law.mean(), rtol=1e-6)


def test_a_weibulls_time_on_test_is_an_incomplete_gamma_function(panels):
    fit = lifetest.fit(LIVES**2, "weibull")
    shape, scale = fit.estimates.values()
    shares, spent = line(*panels(fit, "ttt"), "Weibull")
    hazards = -np.log1p(shares * np.expm1(-((LIVES[-1] ** 2 / scale) ** shape)))
    exact = special.gammainc(1 / shape, hazards)
    np.testing.assert_allclose(spent, exact / exact[-1], atol=5e-4)


def test_after_late_entry_the_fit_is_conditional_as_the_data_are(panels):
    fit = lifetest.fit(5 + LIVES, "exponential", entry=np.full(30, 5))
    pp, qq = (line(axes, "exponential") for axes in panels(fit, "pp", "qq"))
    law = stats.expon(5, LIVES.mean())
    np.testing.assert_allclose(pp[0], law.cdf(5 + LIVES), rtol=1e-6)
    np.testing.assert_allclose(qq[0], law.ppf(pp[1]), rtol=1e-6)


def test_a_groups_bounds_rest_on_its_own_failures(panels):
    fit = lifetest.fit(LIVES, "exponential", group=["a", "b", "b"] * 10)
    for axes, failures in zip(panels(fit, "probability"), [10, 20], strict=True):
        ratios = axes.lines[-1].get_xdata() / line(axes, "exponential")[0]
        np.testing.assert_allclose(np.log(ratios), stats.norm.ppf(0.975) / failures**0.5, rtol=1e-5)


@pytest.mark.parametrize(
    "data",
    [
        {"time": [2, 3, 3], "status": [1, 0, 0]},
        {"lower": [0, 1, 2, 4], "upper": [1, 2, 4, np.nan], "count": [2, 3, 1, 4]},
    ],
)
def test_every_plot_copes_with_scant_data(tmp_path, data):
    lifetest.fit(data, "exponential").plot(tmp_path / "all.svg", FIT_PANELS)
    assert (tmp_path / "all.svg").read_text().count('id="axes_') == len(FIT_PANELS)


@pytest.mark.parametrize(
    ("name", "show", "message"), [("a.jpg", [], ".pdf"), ("a.png", "tt", "ttt")]
)
def test_a_wrong_name_is_refused(tmp_path, name, show, message):
    with pytest.raises(InputError, match=message):
        lifetest.fit(LIVES, "exponential").plot(tmp_path / name, show)
