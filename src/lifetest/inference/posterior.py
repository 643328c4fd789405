"""The posterior density in working coordinates, Jacobian included."""

from dataclasses import dataclass

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.censoring.sample import Samples
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.mle import is_bounded
from lifetest.inference.newton import maximise
from lifetest.inference.status import Maximum, Status
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.model import Model, execute


@dataclass(frozen=True)
class Posterior:
    """`hyperparameters` is [parameter, 2]. If `elicited`, estimators also report their slopes."""

    model: Model
    log_prior: Differentiable
    hyperparameters: Floats
    elicited: bool = False

    @classmethod
    def from_source(
        cls, model: Model, source: str, hyperparameters: Floats, elicited: bool = False
    ) -> "Posterior":
        log_prior = execute(source)["log_prior"]
        return cls(model, log_prior, np.array(hyperparameters, dtype=float), elicited)

    @property
    def slope_count(self) -> int:
        return self.hyperparameters.size if self.elicited else 0

    def log_density(self, samples: Samples, u: Floats, order: int = 0) -> Jet:
        prior = self.log_prior.jet(order, u, self.hyperparameters)
        return list(map(np.add, log_likelihood(self.model, samples, u, order), prior))

    def mode(self, samples: Samples, mle: Maximum) -> Maximum:
        def objective(rows: Integers, points: Floats, order: int) -> Jet:
            return self.log_density(samples.take(rows), points, order)

        found = maximise(objective, samples.size, is_bounded(self.model), start=mle.point)
        found.status[found.status != Status.OK] = Status.NO_POSTERIOR_MODE
        return found
