"""Maxima with coordinates or a function held, against the lognormal's closed forms."""

import engine
import numpy as np
import pytest

from lifetest.censoring.term_rows import TermRows
from lifetest.inference.optimize.conditional_maximum import conditional_maximum
from lifetest.inference.optimize.constrained import (
    ConstrainedObjective,
    PenalisedObjective,
    maximum_with_held,
)
from lifetest.inference.optimize.objective import Objective, with_all_free
from lifetest.inference.status import Status

UNITS, ROWS = 20, np.arange(4)
# The coordinates are mu and log sigma.
STARTS = np.array([[0.5, 0.0], [1.0, 0.3], [1.5, -0.5], [2.0, 0.1]])


@pytest.fixture
def lognormal():
    samples = engine.draw("lognormal", [1.0, 0.7], len(ROWS), n=UNITS)
    return Objective(engine.model("lognormal"), TermRows.of(samples)), np.log(
        samples.failures.times
    )


def sigma_given(mu, logs):
    return np.sqrt(((logs - mu[:, None]) ** 2).mean(axis=1))


def test_a_held_coordinate_stays_and_has_no_variance(lognormal):
    objective, logs = lognormal
    best = ConstrainedObjective(objective, ROWS, STARTS, np.array([1])).maximum()
    assert best.point[:, 0].tolist() == STARTS[:, 0].tolist()
    assert np.exp(best.point[:, 1]) == pytest.approx(sigma_given(STARTS[:, 0], logs))
    assert best.covariance == pytest.approx(np.tile(np.diag([0, 0.5 / UNITS]), (len(ROWS), 1, 1)))


def test_with_nothing_free_a_finite_point_is_its_own_maximum(lognormal):
    objective, _ = lognormal
    starts = np.vstack([STARTS[:3], [np.nan, 0]])
    best = maximum_with_held(objective, np.zeros(4, int), starts, np.ones((4, 2), dtype=bool))
    assert best.status.tolist() == [Status.OK] * 3 + [Status.NO_MAXIMUM]
    np.testing.assert_array_equal(best.point[:3], STARTS[:3])
    assert np.isnan(best.value[3])


def test_coordinates_can_be_held_in_a_model_that_declares_a_ridge():
    model = engine.model("new_weibull_pareto")
    samples = engine.draw("new_weibull_pareto", [1.2, 1.5, 0.7], 1, n=UNITS)
    objective = Objective(with_all_free(model), TermRows.of(samples))
    is_free = np.arange(model.dimension) == model.free[0]
    best = maximum_with_held(objective, np.zeros(1, int), np.full((1, 3), 0.2), ~is_free[None])
    assert best.status[0] == Status.OK
    assert best.point[0, ~is_free].tolist() == [0.2, 0.2]


def test_a_penalised_maximum_lies_on_the_profile(lognormal):
    objective, logs = lognormal

    def mu(tasks, points, order):
        jet = [points[:, 0], np.tile([1.0, 0.0], (len(tasks), 1)), np.zeros((len(tasks), 2, 2))]
        return jet[: order + 1]

    targets = STARTS[::-1, 0]
    best = PenalisedObjective(objective, ROWS, STARTS, mu, targets, 1e4).maximum()
    assert best.point[:, 0] == pytest.approx(targets, abs=0.01)
    assert np.exp(best.point[:, 1]) == pytest.approx(sigma_given(best.point[:, 0], logs))


def test_each_task_of_a_conditional_maximum_holds_its_own_coordinate(lognormal):
    objective, logs = lognormal
    held, floor = np.array([0, 1, 0, 1]), np.full(len(ROWS), -np.inf)
    points = conditional_maximum(objective, ROWS, STARTS, held, floor, 1e-12).points
    assert points[ROWS, held].tolist() == STARTS[ROWS, held].tolist()
    assert np.exp(points[::2, 1]) == pytest.approx(sigma_given(STARTS[:, 0], logs)[::2], rel=1e-5)
    assert points[1::2, 0] == pytest.approx(logs.mean(axis=1)[1::2], rel=1e-5)
