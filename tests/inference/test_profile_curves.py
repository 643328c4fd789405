"""The profiles and contours that a figure draws, against closed forms and SciPy's optimiser."""

import engine
import numpy as np
import pytest
from scipy import optimize, stats

from lifetest.censoring.term_rows import TermRows
from lifetest.inference.mle import fit
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.profile_curves import profile_surface, profile_trace
from lifetest.models.model import Model
from lifetest.models.spec.define import define_distribution
from lifetest.models.symbolic.generate import model_source

with np.errstate(all="ignore"):
    SAMPLE = engine.draw("weibull", [1.5, 2], 1, "progressive_type2", {1: "n - m"}, n=150, m=120)
FAILED, CENSORED = (events.one_by_one().times[0] for events in SAMPLE)


def traced(model):
    surface, mle = Objective(model, TermRows.of(SAMPLE)), fit(model, SAMPLE)
    return surface, mle, [profile_trace(surface, mle, i, 3, 9) for i in range(model.dimension)]


def loglik(law):
    return law.logpdf(FAILED).sum() + law.logsf(CENSORED).sum()


def test_the_weibull_shapes_profile_is_the_closed_form_and_reaches_its_depth():
    surface, mle, (trace, _) = traced(engine.model("weibull"))
    shapes = surface.model.to_natural(trace.points)[:, 0]
    scales = [((np.append(FAILED, CENSORED) ** k).sum() / len(FAILED)) ** (1 / k) for k in shapes]
    exact = [loglik(stats.weibull_min(k, scale=s)) for k, s in zip(shapes, scales, strict=True)]
    np.testing.assert_allclose(mle.value[0] - trace.falls, exact, atol=2e-4)
    np.testing.assert_allclose(trace.falls[[0, -1]], 3, rtol=0.05)


@pytest.fixture(scope="module")
def three():
    law = define_distribution(parameters=["a", "c", "s"], cdf="(1 - exp(-(x / s)^c))^a")
    with np.errstate(all="ignore"):
        return traced(Model.from_source(model_source(law, 2)))


def scipys_highest(held, start):
    def loss(free):
        a, c, s = np.exp([*held, *free])
        return -stats.exponweib.logpdf(FAILED, a, c, scale=s).sum() - np.sum(
            stats.exponweib.logsf(CENSORED, a, c, scale=s)
        )

    return -optimize.minimize(loss, start[len(held) :], method="Nelder-Mead").fun


def test_a_profile_of_three_parameters_maximises_over_the_other_two(three):
    _, mle, (trace, *_) = three
    for point, fall in zip(trace.points[::4], trace.falls[::4], strict=True):
        expected = scipys_highest(point[:1], mle.point[0])
        assert mle.value[0] - fall == pytest.approx(expected, abs=1e-3)


def test_a_contour_of_three_parameters_maximises_over_the_third(three):
    surface, mle, traces = three
    grid = profile_surface(surface, mle, (0, 1), traces[:2])
    near = grid.falls < 10
    assert near.sum() > 20
    for point, fall in zip(grid.points[near][::4], grid.falls[near][::4], strict=True):
        expected = scipys_highest(point[:2], mle.point[0])
        assert mle.value[0] - fall == pytest.approx(expected, abs=1e-3)
