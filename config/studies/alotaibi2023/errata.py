"""What the authors appear to have computed. errata.yaml gives the evidence."""

from collections.abc import Sequence

import numpy as np

from lifetest.audit.stored import Stored
from lifetest.censoring.design import LifeTest
from lifetest.censoring.life_test import planned_removals, stopped
from lifetest.censoring.sample import Samples
from lifetest.models.model import Model


def sorted_independent_lifetimes(
    test: LifeTest, model: Model, truth: Sequence[float], streams: Sequence[np.random.Generator]
) -> Samples:
    hazards = np.sort([stream.standard_exponential(test["failures"]) for stream in streams])
    times = np.full((len(streams), test["units"]), np.inf)
    times[:, : test["failures"]] = model.inverse_hazard(model.to_working(truth), hazards)
    return stopped(test, times, np.array([planned_removals(test, stream) for stream in streams]))


def length_from_spread(stored: Stored) -> float:
    return float(2 * 1.96 * stored.values(method="mle").std(ddof=1))


def share_within_spread(stored: Stored) -> float:
    points = stored.values(method="mle")
    return float(np.mean(np.abs(points - points.mean()) <= 1.96 * points.std(ddof=1)))


def bias_from_a_parameter(stored: Stored) -> float:
    parameter = "beta" if stored.cell.quantity.startswith("reliability") else "theta"
    return float(stored.values().mean() - stored.factors[parameter])


def variance_of_log_lifetimes(stored: Stored) -> float:
    return float(np.log(stored.samples.failures.times).var(axis=1, ddof=1).mean())
