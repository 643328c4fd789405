"""Where the mass of each posterior lies: its modes, its far tails, and whether it is finite."""

from typing import NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.inference.modes.find import distinct_modes, find_modes, is_first_of_sample, modes_from
from lifetest.inference.modes.prior_modes import PriorPeaks
from lifetest.inference.modes.tail_mass import log_mass, trace_marginals
from lifetest.inference.optimize.newton import LocalOptima
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.optimize.pattern_search import compass_moves
from lifetest.inference.status import Maximum, Status, reason
from lifetest.models.model import Model

IMPROPER = reason("the posterior is improper: use a proper prior")

# The shares of the mass from which another mode, or a far tail, counts.
REAL_MODE, _REAL_TAIL = 0.005, 0.01
# In standard deviations: where a far tail begins, and where a grid is too thin to trust.
_FAR, _OUTLYING = 6.0, 20.0
# How far out on a log scale a level density is looked for, and how deep it can still be trusted.
_PROBE, _DEEPEST = 300.0, 1e9
# The distances, in log units, at which a prior that outgrows the likelihood is looked for.
_LADDER = np.array([1.0, 2.5, 6.0, 15.0, 40.0, 100.0])


class PriorShape(NamedTuple):
    """What a survey needs to know of the prior.

    peaks: where it is highest.
    is_proper: whether it is known to be proper.
    is_written: whether it is a formula of the user's.
    slowest_fall: the fewest e-folds a unit by which a tail falls, unless it is level.
    """

    peaks: PriorPeaks
    is_proper: bool
    is_written: bool
    slowest_fall: float


class Survey(NamedTuple):
    """Where the mass of each posterior of a block lies.

    mode: each sample's dominant mode.
    modes: all of them, by sample and then by mass.
    span: [replicate, (low, high), coordinate], what a sampler has to cover.
    outlying: the share of the mass in other modes, or some twenty standard deviations away.
    is_displaced: whether the dominant mode is not the one above the MLE.
    """

    mode: Maximum
    modes: LocalOptima
    span: Floats
    outlying: Floats
    is_displaced: Booleans

    def of_row(self, row: int) -> "Survey":
        """The survey of one sample, with no axis for the replicate."""
        mode, modes = self.mode.take(row), self.modes.take(self.modes.rows == row)
        return Survey(mode, modes, self.span[row], self.outlying[row], self.is_displaced[row])

    @property
    def to_reach(self) -> Floats:
        """The range that a chain's draws must reach.

        It is the span, but a standard deviation short of the chief mode, which may lie on an edge.
        """
        point = self.mode.point[..., None, :]
        sds = np.sqrt(np.diagonal(self.mode.covariance, axis1=-2, axis2=-1))[..., None, :]
        return np.where(self.span == point, point + sds * [[1], [-1]], self.span)

    @property
    def is_scattered(self) -> Booleans:
        """Whether another mode or a far tail holds real mass."""
        return np.asarray((self.span[:, 1] > self.span[:, 0]).any(axis=1))


def survey(
    model: Model,
    objective: Objective,
    first: Maximum,
    prior: PriorShape,
) -> Survey:
    """Find each posterior's modes and far tails, and mark those that are improper.

    `objective` is the log posterior, and `first` the mode above the MLE.
    """
    count = len(first.value)
    first_runs = LocalOptima(np.arange(count), *first[:4])
    modes = find_modes(model, objective, first_runs, *prior.peaks)
    origin = modes.take(is_first_of_sample(modes))
    rows, origins = origin.rows, origin.as_maximum()
    traces = trace_marginals(objective, rows, origins)
    further = modes_from(objective, first_runs, [(rows[traces.ascent_rows], traces.ascents)])
    if further.rows.size:
        modes = distinct_modes(LocalOptima.joined([modes, further]))

    mode, is_chief = first.take(np.arange(count)), is_first_of_sample(modes)
    mode.put(rows, modes.take(is_chief).as_maximum())
    masses = log_mass(modes.value, modes.covariance)
    totals = np.full(count, -np.inf)
    np.logaddexp.at(totals, modes.rows, masses)
    shares = np.exp(masses - totals[modes.rows])
    origin_share = np.exp(log_mass(origin.value, origin.covariance) - totals[rows])
    beyond = traces.beyond() * origin_share[:, None, None, None]

    span = np.stack([mode.point, mode.point], axis=1)
    distances = traces.distances[..., :-1]
    in_sds = distances / np.sqrt(np.diagonal(origin.covariance, 0, 1, 2))[..., None, None]
    reach = np.max(distances, axis=-1, where=(beyond > _REAL_TAIL) & (in_sds > _FAR), initial=0)
    ends = np.where(reach > 0, origin.point[..., None] + reach * [-1, 1], np.nan)
    real = modes.take(shares > REAL_MODE)
    for side, extreme in enumerate((np.fmin, np.fmax)):
        span[rows, side] = extreme(span[rows, side], ends[..., side])
        extreme.at(span[:, side], real.rows, real.point)
    outlying = np.bincount(modes.rows, shares * ~is_chief, count).astype(float)
    outlying[rows] += beyond.max(axis=(1, 2, 3), where=in_sds > _OUTLYING, initial=0)
    is_displaced = (first.status == Status.OK) & (mode.point != first.point).any(axis=1)

    mode.status[mode.status != Status.OK] = Status.NO_POSTERIOR_MODE
    if not prior.is_proper:
        is_endless = traces.is_endless(objective.logarithmic, prior.slowest_fall)
        is_endless |= _levels_off(objective, rows, origins)
        improper = rows[is_endless | (prior.is_written and _runs_away(objective, rows, origins))]
        mode.status[improper] = IMPROPER
        mode.point[improper] = mode.value[improper] = mode.covariance[improper] = np.nan
    return Survey(mode, modes, span, outlying, is_displaced)


def _runs_away(objective: Objective, rows: Integers, mode: Maximum) -> Booleans:
    """Whether, beyond however deep a valley, the prior outgrows the likelihood for good."""
    assert objective.log_prior
    runs_away, sds = np.zeros(len(rows), dtype=bool), np.sqrt(np.diagonal(mode.covariance, 0, 1, 2))
    steps = np.where(
        objective.logarithmic, _LADDER[:, None, None], np.expm1(_LADDER)[:, None, None] * sds
    )
    level = objective.log_prior(0, mode.point)[0]
    for move in compass_moves(np.eye(mode.point.shape[1])):
        points = mode.point + steps * move
        tried = np.flatnonzero((objective.log_prior(0, points)[0] > level).any(axis=0))
        last, is_rising = mode.value[tried], np.zeros(len(tried), dtype=bool)
        for rung in points[:, tried]:
            height = objective(rows[tried], rung, 0)[0]
            is_known = ~np.isnan(height)
            is_rising[is_known] = ((height >= last) & (height > mode.value[tried]))[is_known]
            last = np.where(is_known, height, last)
        runs_away[tried[is_rising]] = True
    return runs_away


def _levels_off(objective: Objective, rows: Integers, mode: Maximum) -> Booleans:
    """Whether the density, however low, stops falling as one or two parameters go to a bound."""
    moves = compass_moves(np.eye(mode.point.shape[1])[objective.logarithmic])
    tasks, move = (each.ravel() for each in np.indices((len(rows), len(moves))))
    levels_off = np.zeros(len(rows), dtype=bool)
    if tasks.size:
        far = objective(rows[tasks], mode.point[tasks] + _PROBE * moves[move], 0)[0]
        is_high = far > mode.value[tasks] - _DEEPEST
        tasks, move, far = tasks[is_high], move[is_high], far[is_high]
        near = objective(rows[tasks], mode.point[tasks] + _PROBE / 2 * moves[move], 0)[0]
        levels_off[tasks[np.abs(far - near) < 1e-7 + 1e-12 * np.abs(far)]] = True
    return levels_off
