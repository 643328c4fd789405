"""Laplace's ratio against its closed form for a gamma posterior, and against quadrature."""

import engine
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lifetest
from lifetest.censoring.sample import Events, Samples
from lifetest.inference import tierney_kadane
from lifetest.inference.integration.divergence import INFINITE
from lifetest.inference.losses import NOT_AN_EXPECTATION
from lifetest.inference.modes.survey import IMPROPER
from lifetest.inference.status import REASONS, Status, reasons_of, usable

NAME = "tierney_kadane"
FLUID = engine.case("insulating_fluid")


def repeated(sample, times):
    return Samples(*(Events(events.times, times * events.counts) for events in sample))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(0, 30), st.floats(0, 300))
def test_the_ratio_for_a_gamma_posterior_is_stirlings(shape, rate):
    def laplace(a, b):
        """The log integral of x^(a - 1) exp(-bx)."""
        return (a - 0.5) * np.log(a - 1) - a * np.log(b) - a

    a, b = shape + 8, rate + 72.69
    ratio = [np.exp(laplace(a + power, b) - laplace(a, b)) for power in (1, 2, -1)]
    expected = {
        "squared": ratio[0],
        "precautionary": ratio[1] ** 0.5,
        "entropy(1)": 1 / ratio[2],
        "linex(2)": a * np.log1p(2 / b) / 2,
        "balanced_squared(0.3)": 0.3 * 8 / 72.69 + 0.7 * ratio[0],
    }
    found = engine.answers("exponential", FLUID, f"gamma({shape}, {rate})", [NAME], (), expected)
    for label, value in expected.items():
        assert found[NAME, label].values.item() == pytest.approx(value, rel=1e-9)
        assert found[NAME, label].status.item() == Status.OK


@pytest.mark.parametrize(
    ("name", "formulas", "labels"),
    [
        ("weibull", ("shape", "scale", "reliability(1)"), ("squared", "entropy(1)", "linex(1)")),
        # Of either sign, negative throughout, and one with no closed form.
        ("weibull", ("log(scale / 2)", "-shape"), ("squared", "linex(1)")),
        ("weibull", ("log(scale)",), ("precautionary",)),
        ("burr", ("shannon",), ("squared",)),
    ],
)
def test_the_error_falls_as_the_square_of_n(name, formulas, labels):
    sample, errors = engine.draw(name, [1.5, 2], 1, "type2", n=20, m=15), []
    for times in (4, 16):
        found = engine.answers(
            name, repeated(sample, times), "gamma(3, 2)", [NAME, "quadrature"], formulas, labels
        )
        errors.append([found[NAME, k].values - found["quadrature", k].values for k in labels])
    # An error of order 1 / n would fall by 4, and one of order 1 / n^2 by 16.
    assert np.all(np.abs(errors[0]) > 9 * np.abs(errors[1]))
    assert np.abs(errors[1]).max() < 1e-4


def test_what_it_cannot_give_has_its_reason():
    labels, formulas = ("absolute", "entropy(1)", "linex(-1)"), ("log(rate)", "mean")
    found = engine.answers("exponential", FLUID, "gamma(1, 1)", [NAME], formulas, labels)
    assert (found[NAME, "absolute"].status == NOT_AN_EXPECTATION).all()
    assert found[NAME, "entropy(1)"].status.tolist() == [[Status.LOSS_UNDEFINED, Status.OK]]
    assert reasons_of(found[NAME, "linex(-1)"].status[0, 1]) == [REASONS[INFINITE]]
    improper = engine.answers("weibull", FLUID, {"shape": "gamma(1, 1)", "scale": "flat"}, [NAME])
    assert (improper[NAME, "squared"].status == IMPROPER).all()
    edge = engine.answers("pareto", engine.draw("pareto", [1, 2], 2, n=9), "gamma(1, 1)", [NAME])
    assert (edge[NAME, "squared"].status == tierney_kadane.NO_PEAK).all()


@pytest.mark.parametrize(
    ("case", "prior", "flag"),
    [
        ("no_failures", "gamma(0.9, 10)", tierney_kadane.IN_WORKING),
        ("no_failures", "gamma(1.1, 10)", tierney_kadane.UNSTABLE),
        ("insulating_fluid", "uniform(0.05, 0.14)", tierney_kadane.CUT_OFF),
    ],
)
def test_a_posterior_that_is_far_from_normal_is_flagged(case, prior, flag):
    status = engine.answers("exponential", engine.case(case), prior, [NAME])[NAME, "squared"].status
    assert usable(status).all()
    assert reasons_of(flag)[0] in reasons_of(status.item())


def test_a_unit_of_time_changes_nothing():
    times, found = np.array([3, 5, 6, 9, 14, 20, 21.0]), []
    for unit in (1, 1e-9):
        priors = {"shape": "gamma(2, 1)", "scale": f"inverse_gamma(3, {20 * unit})"}
        rows = lifetest.fit(times * unit, "weibull", priors=priors, methods=[NAME]).to_dict()
        found.append([row["estimate"] for row in rows["methods"]] / np.array([1, unit, unit]))
    assert found[0] == pytest.approx(found[1], rel=1e-8)
