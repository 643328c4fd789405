"""The exact posterior of up to three parameters, as weighted points.

A fixed grid about the mode serves wherever it passes its check, and an adaptive rule elsewhere.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.inference.integration.adaptive import (
    UNBOUNDED,
    Checked,
    Discrepancy,
    PosteriorIntegrals,
    lightened,
)
from lifetest.inference.integration.extrapolation import ExtrapolatedPosterior
from lifetest.inference.integration.nested import IntegrationDomain, Rule
from lifetest.inference.modes.survey import IMPROPER, Survey
from lifetest.inference.modes.tail_mass import log_mass
from lifetest.inference.optimize.objective import is_bounded
from lifetest.inference.status import STATUS_TYPE, Maximum, Status, mark, reason, usable
from lifetest.inference.summaries.weighted import WeightedDraws
from lifetest.models.quantities import Quantities

ROUGH = reason("the quadrature failed its check, so the value may be out by 1% or more", kept=True)
OUT_OF_REACH = reason("the posterior has mass where the formula cannot be computed")
UNENDING = reason("the expectation is infinite, or lies where the formula cannot be computed")


class Resolution(NamedTuple):
    """The grid's points on each axis, and the adaptive rule's tolerance and steepest panel."""

    size: int
    tolerance: float
    steepest: float


# By the number of parameters: for a simulation, for `lifetest fit`, and for a study's real data.
COARSE = {1: Resolution(801, 1e-6, 0.1), 2: Resolution(71, 3e-4, 0.7), 3: Resolution(35, 2e-3, 2.5)}
MEDIUM = {
    1: Resolution(20_001, 1e-8, 0.02),
    2: Resolution(251, 1e-5, 0.2),
    3: Resolution(61, 5e-4, 1.2),
}
FINE = {
    1: Resolution(20_001, 1e-8, 0.02),
    2: Resolution(601, 1e-6, 0.1),
    3: Resolution(121, 2e-4, 0.8),
}

# Axes are stretched as _WIDTH * sinh(s) up to _REACH standard deviations, to hold heavy tails.
_REACH = 40.0
_WIDTH = 2.0
_NEGLIGIBLE, _FAINT = math.log(1e-18), math.log(1e-16)
# What the grid may leave in doubt. Halving the step of a smooth integrand squares its error.
_GRID_GAP, _GRID_RIM = 2e-3, 1e-4
# What the adaptive rule may leave in doubt without a flag.
_ADAPTIVE_DOUBT = 3e-3
_MOST_MODES = 4


class ExactPosterior(NamedTuple):
    """The `status` of the whole, and of each expectation. Without a value there are no draws.

    Where the adaptive rule gave the draws, the grid of `draws.quantile_draws` may still be the
    better rule for some expectations, which are marked in `on_grid`.
    """

    draws: WeightedDraws | None
    status: int
    statuses: Integers
    on_grid: Booleans | None = None


def exact_posterior(
    integrals: PosteriorIntegrals,
    survey: Survey,
    mle: Maximum,
    resolutions: Mapping[int, Resolution],
) -> ExactPosterior:
    """Given the survey and the MLE of that one sample."""
    far, quantities, wanted = integrals.far, integrals.quantities, integrals.wanted
    posterior, model = far.posterior, far.posterior.model
    fineness, mode = resolutions[model.dimension], survey.mode
    none = np.zeros(wanted.shape, dtype=STATUS_TYPE)
    guesses, on_grid = np.full(wanted.shape, np.nan), None
    if mode.status == Status.OK:
        grid = integrals.checked(_grid(far, mode, fineness.size))
        if survey.outlying < _GRID_RIM and _holds(grid.of_mass):
            on_grid = _draws(quantities, grid)
            if _holds(grid.of_expectations):
                return ExactPosterior(on_grid, Status.OK, none)
        modes = survey.modes.take(slice(_MOST_MODES))
        centres, covariances, guesses = modes.point, modes.covariance, grid.log_expectations
    elif mode.status == Status.NO_POSTERIOR_MODE and usable(mle.status):
        # The rule needs no mode, and tells whether there is a posterior at all.
        centres = mle.point[None]
        covariances = (
            np.diag(model.coordinate_scales(centres)[0] ** 2)[None]
            / far.sample.as_right_censored.failures.units
        )
    else:
        return ExactPosterior(None, int(mode.status), none)
    has_walls = bool(model.ends or model.definition_to_check or posterior.is_written)
    terrain = IntegrationDomain(
        centres, covariances, posterior.limits, is_bounded(model), has_walls
    )
    total = log_mass(far.log_density(centres[:1]), covariances[:1])[0]
    found = integrals.adaptively(terrain, total, guesses, fineness.tolerance, fineness.steepest)
    if found is None:
        return ExactPosterior(None, Status.NO_POSTERIOR_MODE, none)
    if not found.of_mass.rim < UNBOUNDED:
        return ExactPosterior(None, OUT_OF_REACH if posterior.is_proper else IMPROPER, none)
    statuses = mark(none, found.of_expectations.rim > UNBOUNDED, UNENDING)
    statuses = mark(statuses, np.add(*found.of_expectations) > _ADAPTIVE_DOUBT, ROUGH)
    status = Status.OK if sum(found.of_mass) < _ADAPTIVE_DOUBT else ROUGH
    draws = _draws(quantities, found)
    if not on_grid:
        return ExactPosterior(draws, status, statuses)
    # A grid that holds the mass has the sharper quantiles.
    draws.quantile_draws = on_grid
    is_sharper = _doubt(grid) < np.minimum(_doubt(found), _GRID_RIM)
    # A wider gap between the rules is mass that the grid never saw.
    agrees = np.abs(grid.log_expectations - found.log_expectations) < _ADAPTIVE_DOUBT
    return ExactPosterior(draws, status, statuses, is_sharper & agrees)


def _doubt(checked: Checked) -> Floats:
    """Of each expectation, as a share of it."""
    return np.asarray(sum(checked.of_mass) + np.add(*checked.of_expectations))


def _holds(doubt: Discrepancy) -> bool:
    return bool(np.all((doubt.gap < _GRID_GAP) & (doubt.rim < _GRID_RIM)))


def _draws(quantities: Quantities, checked: Checked) -> WeightedDraws:
    masses = np.exp(checked.rule.fine - checked.rule.fine.max())
    draws = WeightedDraws(quantities, checked.rule.points, masses / masses.sum())
    draws.values = checked.values
    draws.log_weights = checked.rule.fine - checked.rule.fine.max() - np.log(masses.sum())
    return draws


def _grid(far: ExtrapolatedPosterior, mode: Maximum, size: int) -> Rule:
    standard = _standard_grid(len(mode.point), size)
    points = mode.point + standard.points @ np.linalg.cholesky(mode.covariance).T
    rule = Rule(points, *(np.stack(standard[1:]) + far.log_density(points)))
    return lightened(rule, rule.fine.max(), _NEGLIGIBLE, _FAINT)


@cache
def _standard_grid(dimension: int, size: int) -> Rule:
    """Its coarser rule takes every other point on each axis."""
    axis = np.linspace(-1, 1, size) * math.asinh(_REACH / _WIDTH)
    index = np.stack(np.meshgrid(*[np.arange(size)] * dimension), axis=-1).reshape(-1, dimension)
    grid = axis[index]
    # Turning the grid gives every point its own value of each parameter, which sharpens quantiles.
    turn = np.linalg.qr(np.sin(np.arange(1.0, dimension**2 + 1) ** 2).reshape(dimension, -1)).Q
    volumes: Floats = np.log(np.cosh(grid)).sum(axis=1)
    rough = np.where((index % 2).any(axis=1), -np.inf, volumes + dimension * math.log(2))
    is_rim = (index % (size - 1) == 0).any(axis=1)
    rim = np.where(is_rim, volumes - math.log(axis[1] - axis[0]), -np.inf)
    return Rule(_WIDTH * np.sinh(grid) @ turn, volumes, rough, rim)
