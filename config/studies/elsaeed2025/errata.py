"""What the authors appear to have computed. errata.yaml gives the evidence."""

from pathlib import Path

import numpy as np

from lifetest.arrays import Floats
from lifetest.audit.stored import Stored
from lifetest.inference.mle import plug_in
from lifetest.inference.status import Estimate, Maximum
from lifetest.models.quantities import Quantities
from lifetest.models.special import polygamma

Z = 1.959964


def _one_interval(stored: Stored) -> tuple[Floats, float, float]:
    """The point estimates, and the single interval made from them."""
    if stored.cell.method == "hpd":
        points = np.sort(stored.values(method="mcmc", loss="squared"))
        gap = int(0.95 * len(points))
        first = np.argmin(points[gap:] - points[:-gap])
        lower, upper = points[first], points[first + gap]
    else:
        points = stored.values(method="mle")
        mean, margin = points.mean(), Z * points.std(ddof=1) * np.array([-1, 1])
        lower, upper = (
            mean + margin if stored.cell.method == "wald" else mean * np.exp(margin / mean)
        )
    return points, max(lower, 0.0), upper


def across_replicates(stored: Stored) -> float:
    _, lower, upper = _one_interval(stored)
    return {"lower": lower, "upper": upper, "length": upper - lower}[stored.cell.statistic]


def share_below_upper_limit(stored: Stored) -> float:
    points, _, upper = _one_interval(stored)
    return float(np.mean(points <= upper))


def printed_entropy_gradients(quantities: Quantities, mle: Maximum) -> tuple[Estimate, Floats]:
    estimate, errors = plug_in(quantities, mle)
    alpha = np.exp(mle.point[0, 0])
    for index, label in enumerate(quantities.labels):
        if label == "shannon":
            slope = polygamma(0, alpha + 1) - (alpha + 1) / alpha**2
        else:
            rho = float(label.removeprefix("renyi(").rstrip(")"))
            digammas = polygamma(0, rho * (alpha - 1) + 1) - polygamma(0, rho * alpha + 1)
            slope = (rho / alpha + digammas) / (1 - rho)
        # In the logarithms of alpha and beta. Each entropy rises one for one with log beta.
        gradient = np.array([alpha * slope, 1.0])
        errors[0, index] = np.sqrt(gradient @ mle.covariance[0] @ gradient)
    return estimate, errors


def ks_with_exchanged_parameters(stored: Stored) -> float:
    from scipy import stats

    shape, scale = (stored.values(quantity=name)[0] for name in ("par1", "par2"))
    times = np.loadtxt(Path(__file__).with_name("repairable.csv"), skiprows=1)
    test = stats.ks_1samp(times, stats.gamma(scale, scale=shape).cdf, method="asymp")
    return float(test.statistic if stored.cell.statistic == "ks" else test.pvalue)
