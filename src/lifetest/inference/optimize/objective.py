"""What a search climbs: the log-likelihood of a block of samples, over the free coordinates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers, apply
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.inference.likelihood import log_likelihood_of_rows
from lifetest.inference.optimize.newton import LocalOptima, newton
from lifetest.inference.status import Maximum, usable
from lifetest.models.jets import Jet
from lifetest.models.model import Model, MovingEnd


def is_bounded(model: Model) -> Booleans:
    return np.isfinite(np.array(model.bounds, dtype=float)).any(axis=1)


@dataclass(frozen=True)
class Objective:
    """A `newton.Objective`. `log_prior(order, u)` is the jet of anything to add to it.

    The columns of a `basis` take the place of coordinates that are nearly collinear.
    """

    model: Model
    samples: LikelihoodData
    log_prior: Callable[[int, Floats], Jet] | None = None
    basis: Floats | None = None

    @property
    def logarithmic(self) -> Booleans:
        return is_bounded(self.model)[self.model.free]

    def thinned(self, size: int) -> "Objective":
        return replace(self, samples=self.samples.thinned(size))

    def further_starts(self, to_beat: Floats) -> Iterator[tuple[Integers, Floats]]:
        """Rows and points that may lead above the best values so far. A likelihood knows none."""
        return iter(())

    def to_full_coordinates(self, points: Floats) -> Floats:
        """On a declared ridge the coordinates that are not free stay at zero."""
        u = np.zeros((*points.shape[:-1], self.model.dimension))
        u[..., self.model.free] = points if self.basis is None else apply(self.basis, points)
        return u

    def from_full_coordinates(self, u: Floats) -> Floats:
        """The inverse of `whole`."""
        return (
            u[..., self.model.free]
            if self.basis is None
            else apply(np.linalg.inv(self.basis).astype(float), u)
        )

    def in_coordinates(self, found: Maximum) -> Maximum:
        """A maximum in the free coordinates themselves."""
        if self.basis is None:
            return found
        covariance = apply(self.basis, apply(self.basis, found.covariance).mT)
        return found._replace(point=self.to_full_coordinates(found.point), covariance=covariance)

    def restricted(self, jet: Jet) -> Jet:
        for rank in range(1, 0 if self.model.identifiable else len(jet)):
            for axis in range(1, rank + 1):
                jet[rank] = jet[rank].take(self.model.free, axis=axis)
        if self.basis is not None:
            jet[1:] = [apply(self.basis.T, part) for part in jet[1:]]
            jet[2:] = [apply(self.basis.T, part.mT) for part in jet[2:]]
        return jet

    def __call__(self, rows: Integers, points: Floats, order: int) -> Jet:
        u = self.to_full_coordinates(points)
        # What the lanes' own climb could not settle is left to NumPy's code.
        in_lanes = self.log_prior is not None
        jet = log_likelihood_of_rows(self.model, self.samples, rows, u, order, in_lanes)
        if self.log_prior:
            jet = list(map(np.add, jet, self.log_prior(order, u)))
        return self.restricted(jet)

    @property
    def _compiled(self) -> Any:
        """The compiled code knows nothing but the likelihood itself."""
        return self.model.compiled if type(self) is Objective and not self.log_prior else None

    def newton(
        self, rows: Integers, start: Floats, known: LocalOptima | None = None
    ) -> LocalOptima:
        """`newton.climb`, in the vector lanes as far as they can settle it."""
        if not self._compiled:
            return newton(self, rows, start, self.logarithmic, known)
        to_beat = np.full(len(rows), -np.inf)
        if known:
            to_beat = np.where(usable(known.status), known.value, to_beat)
        found, left = self._compiled.newton(self, rows, start, to_beat)
        if left.size:
            rest = newton(
                self, rows[left], start[left], self.logarithmic, known and known.take(left)
            )
            for whole, part in zip(found, rest, strict=True):
                whole[left] = part
        return found

    def values(self, points: Floats) -> Floats:
        """[sample, point] at points[sample, point, coordinate]."""
        if self._compiled and (found := self._compiled.values(self, points)) is not None:
            return found
        rows = np.arange(len(points)).repeat(points.shape[1])
        return self(rows, points.reshape(-1, points.shape[-1]), 0)[0].reshape(points.shape[:2])

    def failure_range(self, rows: Integers, end: MovingEnd | None = None) -> tuple[Floats, Floats]:
        """The first and the last failure, of the lifetimes that have this end."""
        samples = self.samples
        if end and self.model.lifetimes and isinstance(samples, TermRows):
            samples = samples.of_lifetimes(end.lifetimes)
        times, counts = samples.as_right_censored.failures
        first = np.min(times, axis=1, where=counts > 0, initial=np.inf)
        return first[rows], np.max(times, axis=1, where=counts > 0, initial=-np.inf)[rows]
