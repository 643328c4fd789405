"""One sample's posterior and quantities, also where a double cannot hold the parameters.

Under gamma(0.001, 0.001) much of the mass may lie at parameters like exp(-2000). A formula that
fails there has long since become linear in their logarithms, and is continued as that line.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.term_rows import LikelihoodData, TermRows, width_of
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.optimize.objective import is_bounded
from lifetest.inference.posterior import Posterior
from lifetest.models.quantities import Quantities

# A formula is trusted this far out on a log scale, and its trend is measured over these steps.
_EDGE, _STEP = 300.0, 40.0
_TERMS_AT_ONCE = 30_000
# A logarithm that is already this low at the edge is not continued.
_HOPELESS = -1e8


@dataclass(frozen=True)
class ExtrapolatedPosterior:
    posterior: Posterior
    sample: TermRows

    @classmethod
    def of_row(
        cls, posterior: Posterior, samples: LikelihoodData, row: int
    ) -> "ExtrapolatedPosterior":
        return cls(posterior, TermRows.of(samples).take([row]).packed())

    @property
    def events(self) -> int:
        return width_of(self.sample)

    def log_density(self, points: Floats) -> Floats:
        """Minus infinity wherever it is zero or unknown."""
        values = self._continued(self._log_prior, points)
        needed = np.flatnonzero(np.isfinite(values))
        values[needed] += self._continued(self._log_likelihood, points[needed])
        return np.where(np.isfinite(values), values, -np.inf)

    def values(self, quantities: Quantities, points: Floats) -> Floats:
        """[quantity, point]. Where the formula fails, one that has reached a limit keeps it."""
        far = np.flatnonzero((points != self._held(points, _EDGE)).any(axis=1))
        far = far[~np.isfinite(self._log_likelihood(points[far]))]
        known = {key: each(points) for key, each in quantities.interpolated.items()}
        values = quantities.values(points, known)
        if far.size:
            edge, nearer = (
                quantities.values(self._held(points[far], reach))
                for reach in (_EDGE, _EDGE - _STEP)
            )
            is_level = np.abs(edge - nearer) <= 1e-8 * np.abs(edge)
            values[:, far] = np.where(is_level, edge, values[:, far])
        # What cannot be zero has only underflowed.
        is_positive = (quantities.limits[:, :1] == 0) & (not self.posterior.model.ends)
        return np.where(is_positive & (values == 0), np.finfo(float).smallest_subnormal, values)

    def _held(self, points: Floats, reach: float) -> Floats:
        return np.where(is_bounded(self.posterior.model), points.clip(-reach, reach), points)

    def _continued(self, function: Callable[[Floats], Floats], points: Floats) -> Floats:
        values = function(points)
        failed = np.flatnonzero(~np.isfinite(values))
        held = self._held(points[failed], _EDGE)
        excess = points[failed] - held
        is_far = np.asarray(excess.any(axis=1))
        if is_far.any():
            edge = function(held[is_far])
            is_far[is_far] = is_alive = edge > _HOPELESS
            held, excess, edge = held[is_far], excess[is_far], edge[is_alive]
            steps = np.abs(excess).max(axis=1) / _STEP
            near, nearer = (function(held - k * excess / steps[:, None]) for k in (1, 2))
            rise = edge - near
            is_linear = np.abs(rise - (near - nearer)) <= 1e-7 * (1 + np.abs(rise))
            values[failed[is_far]] = np.where(is_linear, edge + rise * steps, np.nan)
        return values

    def _log_prior(self, points: Floats) -> Floats:
        return self.posterior.log_prior.jet(0, points, self.posterior.hyperparameters)[0]

    def _log_likelihood(self, points: Floats) -> Floats:
        size = 1 + _TERMS_AT_ONCE // max(1, self.events)
        return np.concatenate(
            [
                log_likelihood(self.posterior.model, self.sample, points[first : first + size])[0]
                for first in range(0, len(points) or 1, size)
            ]
        )
