"""A rule for any density of a few coordinates: one adaptive rule inside another.

Each line finds its own peaks, so the points follow a curved ridge. Places along a line are
stretched by sinh, so they also reach into a tail that is millions of times wider than the peak.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.inference.integration.panels import BOOLE, SIMPSON, Integrand, Panels, refined

_CORE = np.array([-4.5, -2.6, -1.3, 0, 1.3, 2.6, 4.5])
# The widths of the panels that are added, one at a time, at an end that has not faded.
_BEYOND = (1.5, 2.0, 2.5, 3.0, 5.0)
# A line is taken beyond its core unless it is falling, and this many e-folds too low to matter.
_FADED = 24.0
# Points this many e-folds too light to matter are forgotten.
_FORGOTTEN = 36.0
# A mode's normal approximation places the lines only up to so many standard deviations away.
_TRUSTED = 5.0
_WIDEST_LOG = 3.0
# Further out on a log scale, a density that ends abruptly has met the limits of floating point.
_EXTREME = 200.0
_MOST_PANELS, _MOST_INNER_PANELS = 3000, 120
_GOLDEN = (5**0.5 - 1) / 2


class Rule(NamedTuple):
    """Points [point, coordinate], and the logarithms of their masses.

    `rough` holds the masses under a coarser rule. Those of `rim` stand for what may lie where the
    rule ends.
    """

    points: Floats
    fine: Floats
    rough: Floats
    rim: Floats

    def take(self, index: Any) -> "Rule":
        return Rule(*(field[index] for field in self))


class IntegrationDomain(NamedTuple):
    """What is known beforehand: `centres[mode, coordinate]` and their `covariances`, chief first.

    The density is zero outside `limits[coordinate, end]`, and if it `has_walls`, elsewhere too.
    """

    centres: Floats
    covariances: Floats
    limits: Floats
    logarithmic: Booleans
    has_walls: bool


@dataclass
class Iterated:
    """`steepest` is for the outermost coordinate, whose quantiles rest on a single line."""

    log_density: Callable[[Floats], Floats]
    terrain: IntegrationDomain
    tolerance: float
    steepest: float
    points_left: int

    def rule(self, log_total: float) -> Rule:
        """`log_total` is a guess of the integral, which had better be too low than too high."""
        return self._along(np.empty((1, 0)), np.array([log_total]))[2]

    def _along(self, outer: Floats, floors: Floats) -> tuple[Floats, Integers, Rule]:
        """Integrate out the rest at each `outer[line]`: the integrals, and each point's line."""
        axis, count = outer.shape[1], len(outer)
        centres, width, edges, limits = self._frame(outer)
        found: list[tuple[Integers, Rule]] = []
        coordinates: list[Floats] = []

        def integrand(lines: Integers, places: Floats) -> tuple[Floats, Integers]:
            coordinate = centres[lines] + width * np.sinh(places)
            points = np.column_stack([outer[lines], coordinate])
            stretch = np.log(width * np.cosh(places))
            values, owners, rule = self._inner(points, floors[lines] - stretch - 1)
            first = sum(map(len, coordinates))
            coordinates.append(coordinate)
            added = stretch[owners]
            found.append((first + owners, Rule(rule.points, *(logs + added for logs in rule[1:]))))
            return values + stretch, first + np.arange(len(places))

        panels = Panels.between(integrand, np.arange(count), edges)
        for reach in _BEYOND:
            panels = _extended(integrand, panels, floors, limits, reach)
        steepest, most = (np.inf, _MOST_INNER_PANELS) if axis else (self.steepest, _MOST_PANELS)
        panels = refined(
            integrand, panels, floors, self.tolerance, steepest, most, lambda: self.points_left > 0
        )
        totals = np.full(count, -np.inf)
        totals[panels.line] = panels.log_totals()
        lines, fine, rough, rim = self._weights(panels, axis, np.concatenate(coordinates), limits)
        nodes = np.concatenate([owners for owners, _ in found])
        inner = _joined([rule for _, rule in found])
        kept = inner.fine > np.maximum(floors, totals)[lines[nodes]] - _FORGOTTEN
        nodes, inner = nodes[kept], inner.take(kept)
        rims = np.logaddexp(inner.rim + fine[nodes], inner.fine + rim[nodes])
        rule = Rule(inner.points, inner.fine + fine[nodes], inner.rough + rough[nodes], rims)
        return totals, lines[nodes], rule

    def _inner(self, points: Floats, floors: Floats) -> tuple[Floats, Integers, Rule]:
        if points.shape[1] < len(self.terrain.limits):
            return self._along(points, floors)
        self.points_left -= len(points)
        values = self.log_density(points)
        kept = np.flatnonzero(values > floors - _FORGOTTEN)
        no_rim = np.full(len(kept), -np.inf)
        return values, kept, Rule(points[kept], values[kept], values[kept], no_rim)

    def _frame(self, outer: Floats) -> tuple[Floats, float, Floats, Floats]:
        """Each line's centre, their width, and as places the first edges and the limits."""
        terrain, axis = self.terrain, outer.shape[1]
        means, sds = [], []
        for centre, factor in zip(
            terrain.centres, np.linalg.cholesky(terrain.covariances), strict=True
        ):
            scores = (outer - centre[:axis]) @ np.linalg.inv(factor[:axis, :axis]).T
            means.append(centre[axis] + scores.clip(-_TRUSTED, _TRUSTED) @ factor[axis, :axis])
            sds.append(factor[axis, axis])
        width = min(2 * sds[0], _WIDEST_LOG if terrain.logarithmic[axis] else np.inf)
        # Staggered lines give each point its own value of a coordinate, which sharpens quantiles.
        stagger = (np.arange(1, len(outer) + 1) * _GOLDEN % 1 - 0.5) * 0.65 * width
        centres = np.clip(means[0], *terrain.limits[axis]) + stagger

        def place(coordinates: Floats) -> Floats:
            return np.arcsinh((coordinates - centres[:, None]) / width)

        others = [
            place(mean[:, None] + sd * np.array([-4, 0, 4]))
            for mean, sd in zip(means[1:], sds[1:], strict=True)
        ]
        limits = place(terrain.limits[axis])
        edges = np.hstack([np.tile(_CORE, (len(outer), 1)), *others])
        return centres, width, np.sort(edges.clip(limits[:, :1], limits[:, 1:])), limits

    def _weights(
        self, panels: Panels, axis: int, coordinates: Floats, limits: Floats
    ) -> tuple[Integers, Floats, Floats, Floats]:
        """For each node its line, and the logarithms of its three weights."""
        is_rim = panels.cliffs
        if self.terrain.has_walls:
            is_extreme = np.abs(coordinates[panels.nodes]) > _EXTREME
            is_rim &= is_extreme & self.terrain.logarithmic[axis]
        for ends, side in (panels.firsts, 0), (panels.lasts, -1):
            room = np.abs(panels.places[ends, side] - limits[panels.line[ends], side])
            is_rim[ends, side] = room > 1e-9
        lines = np.zeros(len(coordinates), dtype=int)
        lines[panels.nodes] = panels.line[:, None]
        widths = panels.widths[:, None]
        fine, rough, rim = (
            np.log(np.bincount(panels.nodes.ravel(), weights.ravel(), len(coordinates)))
            for weights in (widths * BOOLE, widths * SIMPSON, 1.0 * is_rim)
        )
        return lines, fine, rough, rim


def _extended(
    integrand: Integrand, panels: Panels, floors: Floats, limits: Floats, reach: float
) -> Panels:
    """Add a panel at each end where a line has not faded away."""
    totals, parts = panels.log_totals(), [panels]
    for ends, side, inward, sign in (panels.firsts, 0, 1, -1), (panels.lasts, -1, -2, 1):
        line, last = panels.line[ends], panels.values[ends, side]
        is_open = last > np.maximum(totals[ends], floors[line]) - _FADED
        is_open |= (last > panels.values[ends, inward]) | np.isinf(totals[ends])
        edges = panels.places[ends, side, None] + np.array([0, sign * reach])
        edges = np.sort(edges.clip(limits[line, :1], limits[line, 1:]))
        if (is_open := is_open & (np.ptp(edges, axis=1) > 1e-9)).any():
            parts.append(Panels.between(integrand, line[is_open], edges[is_open]))
    return Panels.joined(parts) if len(parts) > 1 else panels


def _joined(rules: Sequence[Rule]) -> Rule:
    return Rule(*map(np.concatenate, zip(*rules, strict=True)))
