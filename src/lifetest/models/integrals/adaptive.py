"""Integrate what the fixed rule cannot: several modes, corners, heavy tails and steep ends.

Gauss's rule is applied to panels of the working time. A panel is halved until its halves agree with
it, and its density adds up to the fall of the survival function, so that no narrow mode is missed.
`far_tails.py` adds what lies beyond the last times that a double can resolve.
"""

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.models.integrals.integrands import DistributionBatch, Integrand
from lifetest.models.integrals.tails import LADDER, integration_limit, tail_integral

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_PANEL_ERROR = 1e-10
_ACCURACY = 1e-6
_MAX_HALVINGS = 45
_MAX_PANELS = 400
_SIDES = (-1, 1)


def integral(frame: DistributionBatch, integrand: Integrand) -> Floats:
    """Infinite where it diverges, and NaN where it is undefined or fails its checks."""
    ends = [integration_limit(frame, side) for side in _SIDES]
    tails, errors = np.add(*(tail_integral(frame, integrand, end) for end in ends))
    total = tails.copy()
    if (rows := np.flatnonzero(np.isfinite(tails))).size:
        frame, (low, high) = frame.take(rows), (end[rows] for end in ends)
        inside, size, mass = _body(frame, integrand, low, high)
        above = tail_integral(frame, Integrand(), high)[0]
        missing = 1 - mass - above - tail_integral(frame, Integrand(), low)[0]
        is_sound = (np.abs(missing) < _ACCURACY) & (
            errors[rows] <= _ACCURACY * (size + np.abs(tails[rows]))
        )
        total[rows] = np.where(is_sound, inside + tails[rows], np.nan)
        if integrand.moment:
            # Some units never fail, as under a hazard that dies away.
            lasting = frame.survival(high[:, None])[:, 0] - above
            is_defective = (lasting > _ACCURACY) & (np.abs(lasting - missing) < _ACCURACY)
            total[rows[is_defective & np.isinf(frame.axis.high)]] = np.inf
    return total


def mass_within_reach(frame: DistributionBatch) -> Floats:
    return _body(frame, Integrand(), *(integration_limit(frame, side) for side in _SIDES))[2]


def _body(frame: DistributionBatch, integrand: Integrand, low: Floats, high: Floats) -> Floats:
    """[(the integral, that of its absolute value, the mass), row] between two working times."""
    ladder = np.concatenate([[-np.inf], -LADDER[::-1], [0], LADDER, [np.inf]])
    edges = frame.centre[:, None] + frame.spread[:, None] * ladder
    edges = np.clip(edges, low[:, None], high[:, None])
    rows, first = np.nonzero(np.diff(edges) > 0)
    panels = np.column_stack([edges[rows, first], edges[rows, first + 1]])
    whole = _gauss(frame.take(rows), integrand, panels)
    totals = np.zeros((3, len(low)))
    for _ in range(_MAX_HALVINGS):
        if not rows.size:
            break
        size = totals[1] + _by_row(rows, whole[1], len(low))
        middle, each = panels.mean(axis=1), frame.take(rows)
        halves = [
            np.column_stack(ends) for ends in ((panels[:, 0], middle), (middle, panels[:, 1]))
        ]
        parts = [_gauss(each, integrand, half) for half in halves]
        finer, fall = parts[0] + parts[1], -np.diff(each.survival(panels))[:, 0]
        # Rounding x blurs the nodes that lie beside an end, or far from zero.
        blur = 4 * _blur(each, panels)
        is_done = np.abs(finer[0] - whole[0]) <= _PANEL_ERROR * size[rows] + blur * finer[1]
        is_done &= ~(np.abs(finer[2] - fall) > 10 * _PANEL_ERROR + blur * fall)
        totals += [_by_row(rows[is_done], part[is_done], len(low)) for part in finer]
        is_lost = np.bincount(rows[~is_done], minlength=len(low)) > _MAX_PANELS
        totals[:, is_lost] = np.nan
        left = ~is_done & ~is_lost[rows]
        rows, panels = np.tile(rows[left], 2), np.concatenate([half[left] for half in halves])
        whole = np.concatenate([part[:, left] for part in parts], axis=1)
    totals[:, rows] = np.nan
    return totals


def _gauss(frame: DistributionBatch, integrand: Integrand, panels: Floats) -> Floats:
    """[(the integral, that of its absolute value, the mass), panel]"""
    radius = np.diff(panels) / 2
    nodes = frame.nodes(panels[:, :1] + radius * (1 + _POINTS))
    terms = integrand.at(nodes)
    columns = np.stack([terms, np.abs(terms), Integrand().at(nodes)])
    return (np.where(np.isfinite(nodes.log_pdf), columns, 0) * radius * _WEIGHTS).sum(axis=-1)


def _blur(frame: DistributionBatch, panels: Floats) -> Floats:
    """The gap between doubles within each panel, as a share of the distance over which f varies."""
    axis = frame.columns
    log_gap = np.log(np.abs(np.spacing(axis.natural(panels)))) - axis.log_jacobian(panels)
    return np.exp(log_gap.max(axis=1)) / np.minimum(frame.spread, 1)


def _by_row(rows: Integers, values: Floats, count: int) -> Floats:
    return np.bincount(rows, values, minlength=count).astype(float)
