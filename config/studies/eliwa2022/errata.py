"""What the authors appear to have computed. errata.yaml gives the evidence."""

from collections.abc import Callable, Sequence

import numpy as np

from lifetest.arrays import Floats
from lifetest.audit.stored import Stored
from lifetest.censoring.sample import Samples
from lifetest.inference.intervals import wald_interval
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.lindley import under_loss
from lifetest.inference.losses import Loss
from lifetest.inference.posterior import Posterior
from lifetest.inference.status import Estimate, Maximum
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities

START = np.array([0.5, 1.5, 2.0])
NEWTON_STEPS = 4


def _score_and_hessian(model: Model, sample: Samples, point: Floats) -> tuple[Floats, Floats]:
    """In the natural parameters, where the authors work."""
    _, (gradient,), (hessian,) = log_likelihood(model, sample, np.log([point]), 2)
    return gradient / point, (hessian - np.diag(gradient)) / np.outer(point, point)


def newton_point(model: Model, sample: Samples) -> Maximum:
    point = START
    for _ in range(NEWTON_STEPS):
        score, hessian = _score_and_hessian(model, sample, point)
        point = point - np.linalg.solve(hessian, score)
    u = np.log([point])
    no_covariance = np.full((1, 3, 3), np.nan)
    return Maximum(u, log_likelihood(model, sample, u)[0], no_covariance, np.zeros(1, np.uint8))


def newton_point_with_reversed_sign(model: Model, sample: Samples) -> Maximum:
    found = newton_point(model, sample)
    _, beta, theta = point = np.exp(found.point[0])
    information = -_score_and_hessian(model, sample, point)[1]
    information[2, 2] += 2 * sample.failures.units[0] * (beta - 1) / theta**2
    return found._replace(covariance=np.linalg.inv(information)[None] / np.outer(point, point))


def _natural_jet(function: Callable[[Floats], Floats], point: Floats, order: int) -> Jet:
    """Derivatives in the natural parameters of a function of their logarithms."""
    return Differentiable([lambda p: (function(np.log([p])),)]).jet(order, point)


def diagonal_lindley(
    posterior: Posterior,
    sample: Samples,
    mle: Maximum,
    quantities: Quantities,
    losses: Sequence[Loss],
) -> dict[str, Estimate]:
    point, (shapes, rates) = np.exp(mle.point[0]), posterior.hyperparameters.T
    jet = _natural_jet(lambda u: log_likelihood(posterior.model, sample, u)[0][0], point, 3)
    variances = -1 / np.diag(jet[2])
    pull = (shapes - 1) / point - rates + np.einsum("jji,j->i", jet[3], variances) / 2
    values, gradients, hessians = _natural_jet(lambda u: quantities.values(u)[:, 0], point, 2)
    shift = (np.einsum("qii->qi", hessians) / 2 + gradients * pull) @ variances
    spread = gradients**2 @ variances
    status = np.zeros((1, len(values)), np.uint8)
    return {
        loss.label: Estimate.checked(
            under_loss(loss, values, shift, spread)[0][None, :, None], status
        )
        for loss in losses
    }


def pearson_mode(stored: Stored) -> float:
    return float(np.mean(3 * stored.values(statistic="median") - 2 * stored.values()))


def printed_logit_interval(
    method: str, point: Estimate, standard_error: Floats, level: float
) -> Estimate:
    """Leaving q out of the denominator is the same as multiplying the standard error by it."""
    return wald_interval(method, point, standard_error * point.values[..., 0], level)
