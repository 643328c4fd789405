"""Wald intervals on four scales, from an estimate and its standard error. None is clipped."""

from statistics import NormalDist

import numpy as np

from lifetest.arrays import Floats
from lifetest.inference.status import Estimate, Status, mark


def wald_interval(method: str, point: Estimate, standard_error: Floats, level: float) -> Estimate:
    """The interval that is symmetric on the scale named by `method`."""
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
