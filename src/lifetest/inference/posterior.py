"""The posterior density in working coordinates, Jacobian included."""

from dataclasses import dataclass, replace

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.censoring.sample import Samples
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.mle import is_bounded
from lifetest.inference.newton import maximise
from lifetest.inference.priors import prior_range
from lifetest.inference.status import Maximum, Status
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.model import Model, execute


@dataclass(frozen=True)
class Posterior:
    """`hyperparameters` is [parameter, 2]. If `elicited`, estimators also report their slopes."""

    model: Model
    families: list[str]
    log_prior: Differentiable
    log_guide: Differentiable
    hyperparameters: Floats
    elicited: bool = False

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
            np.array(hyperparameters, dtype=float),
            elicited,
        )

    @property
    def slope_count(self) -> int:
        return self.hyperparameters.size if self.elicited else 0

    def log_density(self, samples: Samples, u: Floats, order: int = 0) -> Jet:
        prior = self.log_prior.jet(order, u, self.hyperparameters)
        return list(map(np.add, log_likelihood(self.model, samples, u, order), prior))

    def allows(self, u: Floats) -> Booleans:
        return np.isfinite(self.log_prior(u, self.hyperparameters) + np.zeros(len(u)))

    def mode(self, samples: Samples, mle: Maximum) -> Maximum:
        """The mode and its curvature, with each bounded prior replaced by its smooth guide."""
        guided = replace(self, log_prior=self.log_guide)

        def objective(rows: Integers, points: Floats, order: int) -> Jet:
            return guided.log_density(samples.take(rows), points, order)

        low, high = np.array(list(map(prior_range, self.families, self.hyperparameters))).T
        start = np.where(
            np.isnan(low), np.nan_to_num(mle.point), self.model.to_working((low + high) / 2)
        )
        found = maximise(objective, samples.size, is_bounded(self.model), start=start)
        found.status[found.status != Status.OK] = Status.NO_POSTERIOR_MODE
        return found
