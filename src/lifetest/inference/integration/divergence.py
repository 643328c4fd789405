"""Find the posterior expectations that are infinite, by looking far beyond any grid or chain."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, product

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.inference.integration.logarithms import log_abs_transform
from lifetest.inference.likelihood import log_likelihood_of_rows
from lifetest.inference.losses import Loss
from lifetest.inference.optimize.objective import is_bounded
from lifetest.inference.posterior import Posterior
from lifetest.inference.status import Maximum, Status, reason
from lifetest.models.quantities import Quantities

_INFINITE = "the expectation does not exist: the far tail carries it"
# A method either withholds such a value, or keeps it with a flag.
INFINITE, INFINITE_BUT_KEPT = reason(_INFINITE), reason(_INFINITE, kept=True)

# One or two parameters at a time are moved by a factor of e to these powers, up or down.
_POWERS = (2.5, 7.0, 30.0, 300.0)
# The trend at the furthest points is measured from this share of the way out.
_NEARER = 0.9
# A log integrand that falls by less over that stretch is not falling. At the border of existence it
# is exactly level, as for E rate^-10 under a gamma posterior of shape 10.
_LEVEL_TREND = 1e-3
# A plateau also counts if it lies up to so many e-folds below the mode, and is level to this.
_PLATEAU_DEPTH, _PLATEAU_TREND = 20.0, 1e-7
# No likelihood makes up for a fall of the integrand's other factors by e to this power.
_HOPELESS = 1000.0
# The sizes of log g at which its cancelling is no accident, and still leaves some digits. The case
# is a LINEX loss whose exp(cq) just cancels the prior's tail.
_CANCELLING = (1e8, 1e15)
# Larger samples are thinned to so many events, which bounds the cost of the test.
_MOST_EVENTS = 300


def infinite_expectations(
    posterior: Posterior,
    samples: LikelihoodData,
    mode: Maximum,
    quantities: Quantities,
    transforms: Sequence[Loss],
) -> Booleans:
    """Tell which posterior expectations E g(q) are infinite, as [replicate, quantity, transform].

    One is infinite if, at some far point, the integrand is above its value at the mode and either
    is not falling or has a quantity that overflows there or soon after. So it is if the integrand
    has levelled off not far below.
    """
    is_infinite = np.zeros((samples.size, len(quantities.labels), len(transforms)), dtype=bool)
    is_unbounded = np.array([_is_unbounded(loss, *quantities.limits.T) for loss in transforms]).T
    rows = np.flatnonzero(mode.status == Status.OK)
    if not (rows.size and is_unbounded.any()):
        return is_infinite
    samples, mode = TermRows.of(samples).take(rows).thinned(_MOST_EVENTS), mode.take(rows)
    at_mode = _log_transforms(quantities, transforms, mode.point)[0][is_unbounded]
    log_peaks = at_mode + posterior.log_density(samples, mode.point)[0]
    # Replicates with nearly the same mode share their far points, and so the quantities there.
    sds = np.sqrt(np.diagonal(mode.covariance, axis1=1, axis2=2))
    units = np.where(is_bounded(posterior.model), 0.5, 2 ** np.ceil(np.log2(sds) + 1))
    frames = np.stack([np.round(mode.point / units) * units, units], axis=1)
    distinct, frame_of = np.unique(frames, axis=0, return_inverse=True)
    for number, (centre, unit) in enumerate(distinct):
        members = np.flatnonzero(frame_of.ravel() == number)
        far = _FarPoints(posterior, quantities, transforms, is_unbounded, centre, unit)
        diverges = far.diverge(samples.take(members), log_peaks[:, members].T)
        is_infinite[rows[members, None], *np.nonzero(is_unbounded)] = diverges
    return is_infinite


def _is_unbounded(loss: Loss, low: Floats, high: Floats) -> Booleans:
    """Tell for each quantity whether the loss's g is unbounded between its `low` and `high`."""
    if loss.family == "linex":
        return np.isinf(low if loss.shape > 0 else high)
    return low <= 0 if loss.shape > 0 else np.isinf(high - low)


def _log_transforms(
    quantities: Quantities, transforms: Sequence[Loss], points: Floats
) -> tuple[Floats, Booleans]:
    """Return log |g(q)| as [quantity, transform, point], and where overflow has capped it."""
    values = quantities.values(points)
    # An integral that fails out here says nothing of the quantity's size.
    # An inversion checks itself, so a quantile that overflows is that large.
    for row, integrals in zip(values, quantities.integrals, strict=True):
        if integrals:
            is_inverted = all(name.startswith("quantile") for name, _ in integrals)
            row[(np.isinf(row) & (not is_inverted)) | (row == 0)] = np.nan
    terms = [log_abs_transform(values, loss) for loss in transforms]
    overflows = [
        values == 0 if loss.family == "power" and loss.shape > 0 else np.isinf(values)
        for loss in transforms
    ]
    return np.stack(terms, axis=1), np.stack(overflows, axis=1)


@cache
def _lattice(dimension: int) -> Floats:
    """Return the far points' moves, [(far, nearer), point, coordinate]. Point 0 is the centre."""
    steps = [sign * power for power in _POWERS for sign in (-1, 1)]
    moves = [
        dict(zip(moved, powers, strict=True))
        for count in (0, 1, 2)
        for moved in combinations(range(dimension), count)
        for powers in product(steps, repeat=count)
    ]
    far = np.array([[move.get(axis, 0.0) for axis in range(dimension)] for move in moves])
    reach = np.maximum(np.abs(far).max(axis=1, keepdims=True), _POWERS[-2])
    return np.stack([far, np.where(np.abs(far) == reach, _NEARER * far, far)])


@cache
def _outwards(dimension: int) -> Integers:
    """Return, for each point of the lattice, the next one out along its longest move."""
    far = _lattice(dimension)[0]
    numbers = {tuple(point): number for number, point in enumerate(far.tolist())}
    reach = np.abs(far).max(axis=1, keepdims=True)
    further = np.array([*_POWERS, _POWERS[-1]])[np.searchsorted(_POWERS, reach, side="right")]
    moved = np.where(np.abs(far) == reach, np.sign(far) * further, far)
    return np.array([numbers[tuple(point)] for point in moved.tolist()])


class _FarPoints:
    """The far points around one centre, with every factor of the integrands but the likelihood."""

    def __init__(
        self,
        posterior: Posterior,
        quantities: Quantities,
        transforms: Sequence[Loss],
        is_unbounded: Booleans,
        centre: Floats,
        unit: Floats,
    ) -> None:
        self.model, powers = posterior.model, _lattice(len(centre))
        is_real = ~is_bounded(self.model)
        stretched = np.sign(powers) * unit * np.expm1(np.abs(powers))
        self.points = centre + np.where(is_real, stretched, powers)
        log_volumes = (np.abs(powers) * is_real).sum(axis=-1)
        terms, overflows = (
            each[is_unbounded] for each in _log_transforms(quantities, transforms, self.points)
        )
        self.terms = terms + posterior.log_prior(self.points, posterior.hyperparameters)
        self.terms += log_volumes
        # A point just short of an overflow stands for it, since the next may lie too far beyond.
        self.overflows = np.logical_or(overflows[:, 0], overflows[:, 0, _outwards(len(centre))])
        reach = np.abs(powers[0]).max(axis=1)
        # Where exp(cq) just cancels the prior's tail, the furthest points hold only rounding.
        cancels = (terms[:, 0] > _CANCELLING[0]) & (terms[:, 0] < _CANCELLING[1])
        cancels &= (np.abs(self.terms[:, 0]) < _HOPELESS) & (reach == _POWERS[-2])
        self.is_furthest = reach == _POWERS[-1]
        is_hopeless = ~(self.terms[:, 0] > np.nan_to_num(self.terms[:, 0, :1], nan=0) - _HOPELESS)
        self.can_tell = (self.overflows | self.is_furthest | cancels) & ~is_hopeless

    def diverge(self, samples: TermRows, log_peaks: Floats) -> Booleans:
        """Tell which [replicate, expectation] diverge, given each log integrand at the mode."""
        tried = np.flatnonzero(self.can_tell.any(axis=0))
        far = self._log_integrand(samples, 0, tried)
        is_high = (far > log_peaks[..., None]) & self.can_tell[:, tried]
        is_certain = (is_high & self.overflows[:, tried]).any(axis=-1)
        is_near = (far > log_peaks[..., None] - _PLATEAU_DEPTH) & self.can_tell[:, tried]
        doubtful = (is_near & ~is_certain[..., None]).any(axis=(0, 1))
        nearer = self._log_integrand(samples, 1, tried[doubtful])
        is_rising = is_high[..., doubtful] & (far[..., doubtful] >= nearer - _LEVEL_TREND)
        is_level = (np.abs(far[..., doubtful] - nearer) < _PLATEAU_TREND) & self.is_furthest[
            tried[doubtful]
        ]
        return is_certain | (is_rising | (is_level & is_near[..., doubtful])).any(axis=-1)

    def _log_integrand(self, samples: TermRows, ring: int, chosen: np.ndarray) -> Floats:
        """Return the log integrands, [replicate, expectation, point], far (ring 0) or nearer."""
        rows, columns = np.indices((samples.size, len(chosen))).reshape(2, -1)
        points = self.points[ring, chosen[columns]]
        (loglik,) = log_likelihood_of_rows(self.model, samples, rows, points)
        loglik = loglik.reshape(samples.size, len(chosen))
        loglik[~np.isfinite(loglik)] = np.nan
        return loglik[:, None] + self.terms[:, ring, chosen]
