"""Find the modes of each posterior: near the MLE, near the prior's, and over the data's scale."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers, quadratic_form
from lifetest.inference.modes.tail_mass import log_mass
from lifetest.inference.optimize.conditional_maximum import ROUGH_GAIN, conditional_maximum
from lifetest.inference.optimize.label_switching import exchanges_of
from lifetest.inference.optimize.newton import LocalOptima, newton
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.optimize.spread_starts import spread_starts
from lifetest.inference.optimize.starts import start_library
from lifetest.inference.status import Status
from lifetest.models.model import Model

# A prior can make a mode of its own only if it is this many e-folds higher at its centre.
_CONFLICT = 3.0
# The number of spread starts, and the rows to which a sample is thinned to rank them and for the
# first of two runs of Newton's method.
_SPREAD_STARTS, _RANKING_ROWS, _THINNED_ROWS = 6, 12, 300
# The squared distance, in standard deviations, within which two modes are one.
_SAME = 0.01
# Mirror images have the same mass but for rounding, and then the one found first leads.
_TIE = 1e-3


def find_modes(
    model: Model, objective: Objective, first: LocalOptima, centre: Floats, peaks: Floats
) -> LocalOptima:
    """All the modes found for each posterior, in order of sample and then of mass.

    `first` has one run for each sample. `centre` and `peaks` are the fields of `PriorPeaks`.
    """
    starts = [*_near_prior(objective, first, centre), *_spread(model, objective)]
    starts += [(first.rows, _under_peak(objective, first, peak)) for peak in peaks]
    modes = LocalOptima.joined([first, modes_from(objective, first, starts)])
    modes = distinct_modes(modes.take(modes.status == Status.OK))
    if model.identifiable and model.dimension > 1:
        mirrored = [(modes.rows, modes.point[:, o] * signs) for o, signs in exchanges_of(model)]
        modes = distinct_modes(LocalOptima.joined([modes, modes_from(objective, first, mirrored)]))
    return modes


def modes_from(
    objective: Objective, known: LocalOptima, starts: list[tuple[Integers, Floats]]
) -> LocalOptima:
    """The modes reached from pairs of rows and starts, other than each sample's `known` one."""
    if not sum(len(rows) for rows, _ in starts):
        return known.take(slice(0))
    rows, points = map(np.concatenate, zip(*starts, strict=True))
    for each in objective.thinned(_THINNED_ROWS), objective:
        modes = newton(each, rows, points, objective.logarithmic, known.take(rows))
        modes = modes.take(modes.status == Status.OK)
        rows, points = modes.rows, modes.point
    return modes


def distinct_modes(modes: LocalOptima) -> LocalOptima:
    """Drop repeated modes, and sort the rest by sample and then by falling mass."""
    modes = modes.take(np.argsort(modes.rows, kind="stable"))
    is_repeat = np.zeros(len(modes.rows), dtype=bool)
    precision = np.linalg.inv(modes.covariance).astype(float)
    for lag in range(1, np.bincount(modes.rows).max(initial=0)):
        distance = quadratic_form(precision[:-lag], modes.point[lag:] - modes.point[:-lag])
        is_repeat[lag:] |= (modes.rows[lag:] == modes.rows[:-lag]) & (distance < _SAME)
    modes = modes.take(~is_repeat)
    masses = log_mass(modes.value, modes.covariance) + _TIE * is_first_of_sample(modes)
    return modes.take(np.lexsort((-masses, modes.rows)))


def is_first_of_sample(modes: LocalOptima) -> Booleans:
    """Whether each of the modes, which are sorted by sample, is its sample's first."""
    return np.diff(modes.rows, prepend=-1) > 0


def _near_prior(
    objective: Objective, first: LocalOptima, centre: Floats
) -> Iterator[tuple[Integers, Floats]]:
    """Yield starts for the samples whose prior disagrees with the data.

    Each has a parameter at the prior's centre, and the others at their best values given that.
    """
    assert objective.log_prior
    here = np.nan_to_num(first.point)
    level, is_lost = objective.log_prior(0, here)[0], first.status != Status.OK
    disagrees = np.zeros(len(here), dtype=bool)
    for axis in np.flatnonzero(np.isfinite(centre)):
        moved = np.where(np.arange(len(centre)) == axis, centre, here)
        rows = np.flatnonzero((objective.log_prior(0, moved)[0] > level + _CONFLICT) | is_lost)
        if rows.size:
            held, floor = np.full(len(rows), axis), np.full(len(rows), -np.inf)
            yield (
                rows,
                conditional_maximum(objective, rows, moved[rows], held, floor, ROUGH_GAIN).points,
            )
            disagrees[rows] = True
    if np.isfinite(centre).sum() > 1:
        yield np.flatnonzero(disagrees), np.where(np.isfinite(centre), centre, here[disagrees])


def _under_peak(objective: Objective, first: LocalOptima, peak: Floats) -> Floats:
    """A start for each sample at a prior's peak, with any parameter it leaves open at its best."""
    moved = np.where(np.isfinite(peak), peak, np.nan_to_num(first.point))
    if np.isfinite(peak).all():
        return moved
    held, floor = np.full(len(moved), np.isfinite(peak).argmax()), np.full(len(moved), -np.inf)
    return conditional_maximum(objective, first.rows, moved, held, floor, ROUGH_GAIN).points


def _spread(model: Model, objective: Objective) -> Iterator[tuple[Integers, Floats]]:
    """Yield starts spread over the data's scale, for a model of three parameters or more.

    Its likelihood itself often has several maxima.
    """
    rows = np.flatnonzero(objective.samples.as_right_censored.failures.units > 0)
    if model.dimension < 3 or not (model.identifiable and rows.size):
        return
    if start_library(model).freedom < 3:
        return
    # The library is cached by the model itself, of which the objective may hold a copy.
    with_failures = replace(objective, model=model, samples=objective.samples.take(rows))
    starts = spread_starts(with_failures, _SPREAD_STARTS, _RANKING_ROWS, fall_back=True)
    for points in islice(starts, _SPREAD_STARTS):
        yield rows, points
