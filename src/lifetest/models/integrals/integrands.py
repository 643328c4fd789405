"""What the integrals of a distribution sum, as functions of the working time."""

from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.models.coordinates import TimeAxis
from lifetest.models.model import Model


class Nodes(NamedTuple):
    """Times x with log f and log dx/dt. `axis` standardises them as z = (x - origin) / unit."""

    axis: TimeAxis
    x: Floats
    log_pdf: Floats
    log_width: Floats

    @property
    def z(self) -> Floats:
        return (self.x - self.axis.origin) / self.axis.unit

    @property
    def surprise(self) -> Floats:
        """Minus the log density of z."""
        return -np.log(self.axis.unit) - self.log_pdf


class DistributionBatch(NamedTuple):
    """Distributions at `points[row]`, and the midpoint and distance of their working quartiles."""

    model: Model
    points: Floats
    axis: TimeAxis
    centre: Floats
    spread: Floats

    def take(self, rows: Any) -> "DistributionBatch":
        axis = self.axis.take(rows)
        return DistributionBatch(
            self.model, self.points[rows], axis, self.centre[rows], self.spread[rows]
        )

    @property
    def columns(self) -> TimeAxis:
        """The axis, for times [row, node]."""
        return self.axis.take(np.s_[:, None])

    def nodes(self, t: Floats) -> Nodes:
        axis = self.columns
        x = axis.natural(t)
        return Nodes(axis, x, self.model.log_pdf(self.points[:, None], x), axis.log_jacobian(t))

    def exact(self, t: Floats) -> Floats:
        """The working times of the doubles that these round to."""
        return self.columns.working(self.columns.natural(t))

    def survival(self, t: Floats) -> Floats:
        return np.exp(self.model.log_sf(self.points[:, None], self.columns.natural(t)))


class Integrand(NamedTuple):
    """z^moment f^density_power, times -log f if `surprise`. With the defaults, the density."""

    moment: int = 0
    density_power: float = 1.0
    surprise: bool = False

    def factor(self, nodes: Nodes) -> Floats:
        return nodes.surprise if self.surprise else nodes.z**self.moment

    def log_size(self, nodes: Nodes) -> Floats:
        """Its logarithm in the working time, without its sign and the slowly varying -log f."""
        size = nodes.log_pdf + nodes.log_width
        if self.density_power != 1:
            size += (1 - self.density_power) * nodes.surprise
        return size + self.moment * np.log(np.abs(nodes.z)) if self.moment else size

    def slow_factor(self, nodes: Nodes) -> Any:
        """What `log_size` leaves out."""
        if self.surprise:
            return nodes.surprise
        return np.sign(nodes.z) if self.moment % 2 else 1.0

    def at(self, nodes: Nodes) -> Floats:
        size = np.exp(self.log_size(nodes))
        return size * self.slow_factor(nodes) if self.surprise or self.moment else size
