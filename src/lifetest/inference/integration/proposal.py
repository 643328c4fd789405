"""A mixture of multivariate t distributions, and its fit to weighted points."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats

_DEGREES = 4
_FITTING_STEPS = 6
# A component with fewer effective points than this for each coordinate is dropped.
_FEWEST = 2.0


class Proposal(NamedTuple):
    """Each component has a share, a centre, and a triangular factor of its scale matrix."""

    shares: Floats
    centres: Floats
    factors: Floats

    @classmethod
    def of(cls, shares: Floats, centres: Floats, scales: Floats) -> "Proposal":
        """A scale matrix that rounding has left singular is widened a little."""
        widened = scales * (1 + 1e-9 * np.eye(centres.shape[1]))
        return cls(shares / shares.sum(), centres, np.linalg.cholesky(widened).astype(float))

    @classmethod
    def mixed(cls, parts: Sequence[tuple[float, "Proposal"]]) -> "Proposal":
        shared = [part._replace(shares=share * part.shares) for share, part in parts]
        shares, centres, factors = map(np.concatenate, zip(*shared, strict=True))
        return cls(shares / shares.sum(), centres, factors)

    def widened(self, times: float) -> "Proposal":
        return self._replace(factors=times * self.factors)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """[point, coordinate]. Each component gives its share of them, which lessens the noise."""
        ends = np.floor(count * np.cumsum(self.shares)[:-1] + rng.random()).astype(int)
        steps = rng.standard_normal((count, self.centres.shape[1]))
        steps *= np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, 1)))
        parts = zip(self.centres, self.factors, np.split(steps, ends), strict=True)
        return np.concatenate([centre + own @ factor.T for centre, factor, own in parts])

    def log_density(self, points: Floats) -> Floats:
        """Up to a constant."""
        parts = self._log_parts(self.distances(points))
        top = parts.max(axis=0)
        return top + np.log(np.exp(parts - top).sum(axis=0))

    def distances(self, points: Floats) -> Floats:
        """[component, point], squared and in each component's own units."""
        standard = np.linalg.inv(self.factors) @ (points.T - self.centres[..., None])
        return (standard**2).sum(axis=1)

    def _log_parts(self, distances: Floats) -> Floats:
        volumes = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        falls = (_DEGREES + self.centres.shape[1]) / 2 * np.log1p(distances / _DEGREES)
        return (np.log(self.shares) - volumes)[:, None] - falls

    def refitted(self, points: Floats, weights: Floats) -> "Proposal":
        """By weighted EM (Hoogerheide, Opschoor and van Dijk 2012). The weights sum to 1."""
        dimension, size, fitted = points.shape[1], 1 / (weights**2).sum(), self
        for _ in range(_FITTING_STEPS):
            distances = fitted.distances(points)
            parts = fitted._log_parts(distances)
            own = np.exp(parts - parts.max(axis=0))
            own *= weights / own.sum(axis=0)
            shares = own.sum(axis=1)
            kept = shares * size >= min(_FEWEST * dimension, shares.max() * size)
            pulls = (own * (_DEGREES + dimension) / (_DEGREES + distances))[kept]
            centres = pulls @ points / pulls.sum(axis=1, keepdims=True)
            offsets = points.T - centres[..., None]
            scatter = size * (offsets * pulls[:, None]) @ offsets.swapaxes(1, 2)
            # The last scale counts for a few points, so that none can collapse.
            last = (fitted.factors @ fitted.factors.swapaxes(1, 2))[kept]
            counts = (size * shares[kept])[:, None, None]
            fitted = Proposal.of(
                shares[kept], centres, (scatter + dimension * last) / (counts + dimension)
            )
        return fitted

    def split(self) -> "Proposal":
        """With each component as two, either side of its centre, to follow a bend or a skew."""
        dimension, scales = self.centres.shape[1], self.factors @ self.factors.swapaxes(1, 2)
        sds = np.sqrt(np.diagonal(scales, axis1=1, axis2=2))
        sizes, vectors = np.linalg.eigh(scales / sds[:, :, None] / sds[:, None])
        steps = sds * vectors[..., -1] * np.sqrt(sizes[:, -1:]) * math.sqrt(0.5)
        narrower = scales - steps[:, :, None] * steps[:, None]
        return Proposal.of(
            np.tile(self.shares, 2),
            np.concatenate([self.centres + steps, self.centres - steps]),
            np.tile(narrower, (2, 1, 1)).reshape(-1, dimension, dimension),
        )
