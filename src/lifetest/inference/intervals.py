"""Wald intervals on several scales, from an estimate q and its standard error.

On the scale g the limits are g^-1(g(q) ± z se g'(q)). None is clipped to the quantity's range.
"""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from lifetest.arrays import Floats
from lifetest.inference.status import Estimate, Status, mark
from lifetest.models import coordinates
from lifetest.models.spec.estimands import Quantity


def wald_interval(method: str, point: Estimate, standard_error: Floats, level: float) -> Estimate:
    """The Wald interval that is symmetric on the plain, log, logit or arcsine scale.

    `method` is `wald`, `log_wald`, `logit_wald` or `arcsine_wald`.
    """
    z = NormalDist().inv_cdf((1 + level) / 2)
    estimate = point.values
    margin = standard_error[..., None] * np.array([-z, z])
    inside = (estimate > 0) & (estimate < 1)
    match method:
        case "wald":
            limits, inside = estimate + margin, np.full_like(inside, True)
        case "log_wald":
            # For a negative estimate this is the interval of log(-estimate).
            limits, inside = estimate * np.exp(margin / estimate), estimate != 0
        case "logit_wald":
            odds_against = (1 - estimate) / estimate * np.exp(-margin / (estimate * (1 - estimate)))
            limits = 1 / (1 + odds_against)
        case "arcsine_wald":
            angle = np.arcsin(np.sqrt(estimate)) + margin / (2 * np.sqrt(estimate * (1 - estimate)))
            # Past the ends of this range the sine would fold back into the interval.
            limits = np.sin(np.clip(angle, 0, np.pi / 2)) ** 2
        case _:
            raise ValueError(f"not a Wald interval: {method}")
    return Estimate.checked(limits, mark(point.status, ~inside[..., 0], Status.OUTSIDE_TRANSFORM))


def transformed_interval(
    quantities: Sequence[Quantity], point: Estimate, standard_error: Floats, level: float
) -> Estimate:
    """Wald intervals on the scale that keeps each within its quantity's range.

    That is the range's working coordinate, and for a reliability R it is log(-log R).
    """
    margins = NormalDist().inv_cdf((1 + level) / 2) * standard_error[..., None] * np.array([-1, 1])
    limits = np.empty_like(margins)
    for index, quantity in enumerate(quantities):
        estimate, margin, ends = point.values[:, index], margins[:, index], quantity["limits"]
        if isinstance(formula := quantity["formula"], list) and formula[0] == "reliability":
            limits[:, index] = estimate ** np.exp(margin / (estimate * np.log(estimate)))
        else:
            u = coordinates.to_working(estimate, ends)
            shifted = u + margin / np.exp(coordinates.log_jacobian(u, ends))
            limits[:, index] = coordinates.to_natural(shifted, ends)
    return Estimate.checked(np.where(margins == 0, point.values, limits), point.status)
