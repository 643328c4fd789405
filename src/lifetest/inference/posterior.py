"""The posterior density in working coordinates, Jacobian included."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lifetest.arrays import Booleans, Floats
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.modes.prior_modes import PriorPeaks, prior_peaks
from lifetest.inference.modes.spikes import mode_beside_spike
from lifetest.inference.modes.survey import PriorShape, Survey, survey
from lifetest.inference.optimize.grid_search import GRID_SIZES, best_on_grid, maximise
from lifetest.inference.optimize.multistart import global_maximum
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.optimize.pattern_search import nonsmooth_maxima
from lifetest.inference.priors.families import is_proper, prior_centre, prior_range, slowest_fall
from lifetest.inference.status import Maximum, Status, usable
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.model import Model, execute


@dataclass(frozen=True)
class Posterior:
    """`hyperparameters` is [parameter, 2]. If `elicited`, estimators also report their slopes.

    `numbers` are those in the prior's formula, if it has a written density.
    """

    model: Model
    families: list[str]
    log_prior: Differentiable
    log_guide: Differentiable
    log_jacobian: Differentiable
    hyperparameters: Floats
    elicited: bool = False
    numbers: list[float] | None = None

    @classmethod
    def from_source(
        cls, model: Model, source: str, hyperparameters: Floats, elicited: bool = False
    ) -> "Posterior":
        names = execute(source)
        return cls(
            model,
            names["families"],
            names["log_prior"],
            names["log_guide"],
            names["log_jacobian"],
            np.array(hyperparameters, dtype=float),
            elicited,
            names["numbers"],
        )

    @property
    def slope_count(self) -> int:
        return self.hyperparameters.size if self.elicited else 0

    def log_density(self, samples: LikelihoodData, u: Floats, order: int = 0) -> Jet:
        prior = self.working_prior(order, u)
        return list(map(np.add, log_likelihood(self.model, samples, u, order), prior))

    def working_prior(self, order: int, u: Floats) -> Jet:
        return self.log_prior.jet(order, u, self.hyperparameters)

    def natural_prior(self, order: int, u: Floats) -> Jet:
        """The log density of the natural parameters, as a function of the working coordinates."""
        return list(map(np.subtract, self.working_prior(order, u), self.log_jacobian.jet(order, u)))

    def allows(self, u: Floats) -> Booleans:
        return np.isfinite(self.log_prior(u, self.hyperparameters) + np.zeros(len(u)))

    @property
    def is_proper(self) -> bool:
        """Whether the prior is known to be. A written density never is."""
        marginals = map(is_proper, self.families, self.hyperparameters, self.model.bounds)
        return not self.is_written and all(marginals)

    @property
    def is_written(self) -> bool:
        return self.numbers is not None

    def surface(
        self, samples: LikelihoodData, log_prior: Callable[[int, Floats], Jet]
    ) -> Objective:
        """Over every coordinate, since a prior determines those that the likelihood leaves free."""
        whole = replace(self.model, free=list(range(self.model.dimension)))
        return Objective(whole, TermRows.of(samples), log_prior)

    def _guide(self, order: int, u: Floats) -> Jet:
        return self.log_guide.jet(order, u, self.hyperparameters)

    @property
    def _peaks(self) -> PriorPeaks:
        if self.numbers is not None:
            return prior_peaks(self.model, self._guide, self.numbers)
        centre = self.model.to_working(list(map(prior_centre, self.families, self.hyperparameters)))
        return PriorPeaks(centre, np.empty((0, len(centre))))

    @property
    def limits(self) -> Floats:
        """[coordinate, (low, high)]: just inside the ends of a bounded prior, or infinite."""
        low, high = self.model.to_working(self._ranges)
        margin = np.where(np.isfinite(high - low), np.minimum(high - low, 1e3), 1) * 1e-11
        return np.stack([np.fmax(low + margin, -np.inf), np.fmin(high - margin, np.inf)], axis=1)

    @property
    def _ranges(self) -> Floats:
        return np.array(list(map(prior_range, self.families, self.hyperparameters))).T

    def survey(self, samples: LikelihoodData, mle: Maximum) -> Survey:
        """Of each posterior, with each bounded prior replaced by its smooth guide."""
        model, (low, high) = self.model, self._ranges
        surface = self.surface(samples, self._guide)
        with np.errstate(all="ignore"):
            start = np.where(
                np.isnan(low), np.nan_to_num(mle.point), model.to_working((low + high) / 2)
            )
            first = maximise(surface, samples.size, surface.logarithmic, start=start)
            if model.identifiable and (model.ends or model.corners):
                _add_edge_modes(replace(surface, model=model), first)
            if self.is_written:
                _add_corner_modes(surface, start, first)
            if model.ends:
                _add_spikes(surface, start, first)
            falls = map(slowest_fall, self.families, self.hyperparameters)
            slowest = 0 if self.is_written else min(falls)
            shape = PriorShape(self._peaks, self.is_proper, self.is_written, slowest)
            return survey(model, surface, first, shape)


def _add_corner_modes(surface: Objective, starts: Floats, found: Maximum) -> None:
    """A written density may end abruptly or have a corner, and has no smooth guide."""
    if (rows := np.flatnonzero(found.status != Status.OK)).size:
        starts = starts[rows]
        if (outside := np.flatnonzero(~np.isfinite(surface(rows, starts, 0)[0]))).size:
            starts[outside] = best_on_grid(surface, rows[outside], starts.shape[1], GRID_SIZES[-1])
        peaks = nonsmooth_maxima(surface, rows, starts)
        peaks = peaks.take(peaks.status == Status.OK)
        for name, whole in found._asdict().items():
            whole[peaks.rows] = getattr(peaks, name)


def _add_spikes(surface: Objective, starts: Floats, found: Maximum) -> None:
    rows = np.flatnonzero(
        (found.status != Status.OK) & (surface.samples.as_right_censored.failures.units > 0)
    )
    if rows.size:
        places = mode_beside_spike(
            replace(surface, samples=surface.samples.take(rows)), starts[rows]
        )
        for whole, part in zip(found, places, strict=True):
            whole[rows] = part


def _add_edge_modes(surface: Objective, found: Maximum) -> None:
    """Where there is no smooth mode, the density may peak on an edge of the support or a corner."""
    rows = np.flatnonzero(
        (found.status != Status.OK) & (surface.samples.as_right_censored.failures.units > 0)
    )
    if rows.size:
        peaks = global_maximum(replace(surface, samples=surface.samples.take(rows)))
        is_found = usable(peaks.status) & np.isfinite(peaks.covariance).all(axis=(1, 2))
        is_found[is_found] = np.linalg.eigvalsh(peaks.covariance[is_found])[:, 0] > 0
        for whole, part in zip(found, peaks._replace(status=0 * peaks.status), strict=True):
            whole[rows[is_found]] = part[is_found]
