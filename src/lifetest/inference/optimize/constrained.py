"""Maximise an objective while some coordinates, or a function of them, are held.

`ConstrainedObjective` holds coordinates. A subclass holds something else: `PenalisedObjective` a
function near a target, and that of `boundary.py` an end of the support on a failure.
"""

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.censoring.term_rows import TermRows
from lifetest.inference.optimize.newton import BatchFunction, LocalOptima, newton
from lifetest.inference.optimize.objective import Objective, restrict_jet, with_all_free
from lifetest.inference.status import STATUS_TYPE, Maximum, Status
from lifetest.models.jets import Jet
from lifetest.models.model import Model


class ConstrainedObjective:
    """An objective as a `BatchFunction` of its `free` coordinates, with the others held.

    Task i is the sample rows[i], and its held coordinates keep their values in starts[i].
    """

    def __init__(
        self, objective: Objective, rows: Integers, starts: Floats, free: Integers
    ) -> None:
        self.objective, self.rows, self.starts, self.free = objective, rows, starts, free

    def maximum(self) -> LocalOptima:
        """Run Newton's method from each start. The result is in all the objective's coordinates.

        With no coordinate free, a point is its own maximum if its value is finite.
        """
        tasks, starts = np.arange(len(self.rows)), self.starts[:, self.free]
        if self.free.size:
            reduced = newton(self, tasks, starts, self.objective.logarithmic[self.free])
        else:
            (value,) = self(tasks, starts, 0)
            status = np.where(np.isfinite(value), Status.OK, Status.NO_MAXIMUM).astype(STATUS_TYPE)
            covariance = np.zeros((len(tasks), 0, 0))
            reduced = LocalOptima(tasks, starts, value, covariance, status, starts.astype(bool))
        points = self.complete(tasks, reduced.point)
        vanishes = np.zeros(points.shape, dtype=bool)
        vanishes[:, self.free] = reduced.vanishes
        covariance = self.full_covariance(points, reduced.covariance)
        return LocalOptima(self.rows, points, reduced.value, covariance, reduced.status, vanishes)

    def __call__(self, tasks: Integers, free_values: Floats, order: int) -> Jet:
        """The value and derivatives of each task, of order 0 or 2, in the free coordinates."""
        points = self.complete(tasks, free_values)
        return self.reduce(tasks, points, self.objective(self.rows[tasks], points, order))

    def complete(self, tasks: Integers, free_values: Floats) -> Floats:
        """The objective's points that have these free coordinates and meet the constraint."""
        points = self.starts[tasks]
        points[:, self.free] = free_values
        return points

    def reduce(self, tasks: Integers, points: Floats, jet: Jet) -> Jet:
        """Turn the objective's jet at these points into that of the constrained function."""
        return restrict_jet(jet, self.free)

    def full_covariance(self, points: Floats, covariance: Floats) -> Floats:
        """Extend the free coordinates' covariance to all. A held coordinate has no variance."""
        full = np.zeros((*points.shape, points.shape[1]))
        full[:, self.free[:, None], self.free] = covariance
        return full


class PenalisedObjective(ConstrainedObjective):
    """An objective less `stiffness` (g - target)^2 / 2, which holds the function g near a target.

    Every coordinate is free. Its maximum is the objective's highest point at the g that it has.
    """

    def __init__(
        self,
        objective: Objective,
        rows: Integers,
        starts: Floats,
        function: BatchFunction,
        targets: Floats,
        stiffness: float,
    ) -> None:
        super().__init__(objective, rows, starts, np.arange(starts.shape[1]))
        self.function, self.targets, self.stiffness = function, targets, stiffness

    def reduce(self, tasks: Integers, points: Floats, jet: Jet) -> Jet:
        held, *derivatives = self.function(tasks, points, len(jet) - 1)
        pull = self.stiffness * (self.targets[tasks] - held)
        jet[0] -= pull**2 / (2 * self.stiffness)
        if derivatives:
            gradient, hessian = derivatives
            jet[1] += pull[:, None] * gradient
            jet[2] += pull[:, None, None] * hessian - self.stiffness * outer(gradient)
        return jet


def maximum_with_held(model: Model, samples: TermRows, u: Floats, is_free: Booleans) -> Maximum:
    """Maximise each likelihood from u[replicate], holding there the coordinates that are not free.

    The result is NaN where Newton's method reaches no regular maximum.
    """
    objective, rows = Objective(with_all_free(model), samples), np.arange(samples.size)
    return ConstrainedObjective(objective, rows, u, np.flatnonzero(is_free)).maximum().only_maxima()


def outer(vectors: Floats) -> Floats:
    """The outer product of each of vectors[task] with itself."""
    return vectors[:, :, None] * vectors[:, None, :]
