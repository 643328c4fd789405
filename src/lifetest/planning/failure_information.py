"""What one failure tells of the parameters, given its time."""

from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.generate.laws import Law, law_of
from lifetest.models.model import Model


class GroupOnTest(NamedTuple):
    """Those of one group of a model, at the working coordinates u."""

    model: Model
    u: Floats
    group: str = ""

    @property
    def law(self) -> Law:
        return law_of(self.model, self.u, self.group)

    def information(self, times: Floats) -> Floats:
        """[time, coordinate, coordinate]: the outer product of the log hazard's gradient.

        With several causes it is their mean, each weighted by its hazard.
        """
        logs, gradients = map(
            np.array, zip(*(_log_hazard(*c, times) for c in self._causes), strict=True)
        )
        shares = np.exp(logs - np.logaddexp.reduce(logs))
        gradients = np.where(shares[..., None] == 0, 0, gradients)
        return np.einsum("ct,cti,ctj->tij", shares, gradients, gradients)

    @property
    def _causes(self) -> list[tuple[Law, Floats]]:
        """Each with the slopes of its own coordinates in the model's."""
        if not self.model.lifetimes:
            return [(self.law, np.eye(self.model.dimension))]
        own = [each for each in self.model.lifetimes if each.group == self.group]
        jets = [
            (x.model, x.coordinates_at(self.u, order=1)) for x in own if x.cause or len(own) == 1
        ]
        return [(Law(model, point), slopes) for model, (point, slopes) in jets]


def _log_hazard(law: Law, slopes: Floats, times: Floats) -> tuple[Floats, Floats]:
    model, u = law
    value, gradient = map(
        np.subtract, model.log_pdf.jet(1, u, times), model.log_sf.jet(1, u, times)
    )
    return value, gradient @ slopes
