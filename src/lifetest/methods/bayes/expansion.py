"""What the methods share that approximate each expectation about a peak of the posterior."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from lifetest.inference.losses import NOT_AN_EXPECTATION, Loss
from lifetest.inference.status import Estimate, reason
from lifetest.methods.bayes.base import BayesMethod, Posteriors
from lifetest.methods.bayes.cross_check import cross_check
from lifetest.methods.protocol import Answer, Options, Problem

FAR_FROM_EXACT = reason("it is over 0.25 posterior sd from the exact value", kept=True)


class Expansion(BayesMethod):
    """It has no median, and on a real sample it is compared with the exact posterior."""

    ignores = ("level", "chain")

    @abstractmethod
    def approximated(self, posteriors: Posteriors, losses: Sequence[Loss]) -> dict[str, Estimate]:
        """The estimates under these losses, by their labels."""

    def run(self, problem: Problem, options: Options, given: Mapping[str, Answer]) -> Answer:
        posteriors = Posteriors(problem, options, given)
        losses = tuple(loss for loss in options.losses if not loss.is_median)
        found = self.approximated(posteriors, losses) if losses else {}
        shape = (problem.data.size, len(options.quantities))
        none = Estimate.checked(np.full((*shape, 1), np.nan), np.full(shape, NOT_AN_EXPECTATION))
        estimates = {output: found.get(output.loss, none) for output in self.outputs(options)}
        tested = self.flag_infinite(posteriors, estimates)
        return Answer(cross_check(self, posteriors, tested, FAR_FROM_EXACT))
