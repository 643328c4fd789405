"""Integrate one posterior by the adaptive rule, and check any rule against a coarser one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats
from lifetest.inference.integration.divergence import log_terms
from lifetest.inference.integration.extrapolation import ExtrapolatedPosterior
from lifetest.inference.integration.nested import IntegrationDomain, Iterated, Rule
from lifetest.inference.losses import Loss
from lifetest.models.quantities import Quantities

# More than this share at the rim means that the rule has not found the end of the integrand.
UNBOUNDED = 0.02
_PASSES = 3
# A pass is repeated if a guess of an integral was out by so many e-folds.
_BAD_GUESS = 3.0
# Lighter points are dropped, and those nearly as light count as the rim.
_LIGHTEST, _FAINT = np.log(1e-14), np.log(1e-13)
# Points where a quantity cannot be computed are dropped if together they weigh less.
_SPARED = 1e-7
_MOST_POINTS, _MOST_TERMS = 6_000_000, 600_000_000


class Discrepancy(NamedTuple):
    """Shares of an integral: the gap between two rules, and the part at the rim."""

    gap: Floats
    rim: Floats


class Checked(NamedTuple):
    """A rule, each quantity's `values` on it, and doubts of its mass and [quantity, transform]."""

    rule: Rule
    values: Floats
    of_mass: Discrepancy
    of_expectations: Discrepancy
    log_expectations: Floats


@dataclass(frozen=True)
class PosteriorIntegrals:
    """The expectations that are `wanted[quantity, transform]` of one posterior."""

    far: ExtrapolatedPosterior
    quantities: Quantities
    transforms: Sequence[Loss]
    wanted: Booleans

    def checked(self, rule: Rule) -> Checked:
        values = self.far.values(self.quantities, rule.points)
        is_lost = np.isnan(values)
        is_slight = (is_lost * np.exp(rule.fine - log_sum(rule.fine))).sum(axis=1) < _SPARED
        if not (kept := ~is_lost[is_slight].any(axis=0)).all():
            rule, values = rule.take(kept), values[:, kept]
        total, masses = log_sum(rule.fine), np.stack(rule[1:])
        fine, rough, rim = np.exp(masses - total)
        centred = rule.points - fine @ rule.points
        shifts = np.abs((fine - rough) @ centred) / np.sqrt(fine @ centred**2)
        of_mass = Discrepancy(np.max([abs(rough.sum() - 1), *shifts]), rim.sum())
        gaps, rims, logs = np.zeros((3, *self.wanted.shape))
        for index, which in np.argwhere(self.wanted):
            loss = self.transforms[which]
            terms = masses + log_terms(values[index], loss)
            size = log_sum(terms[0])
            if np.isfinite(size) and not (loss.needs_positive and values[index].min() <= 0):
                fine, rough, rim = np.exp(terms - size)
                # The corner of |q| at zero would look like an error of the rule.
                is_odd = loss.family == "power" and loss.shape % 2 == 1
                gap = (fine - rough) * (np.sign(values[index]) if is_odd else 1)
                gaps[index, which], rims[index, which] = abs(gap.sum()), rim.sum()
            logs[index, which] = size - total
        return Checked(rule, values, of_mass, Discrepancy(gaps, rims), logs)

    def adaptively(
        self,
        terrain: IntegrationDomain,
        total: float,
        guesses: Floats,
        tolerance: float,
        steepest: float,
    ) -> Checked | None:
        """From guesses of the log mass and the log expectations. None if no mass is found.

        The rule integrates the density times 1 + the mean of g / E g over the expectations, so that
        it also goes where only an expectation has its mass. Quantities with no closed form cost too
        much for that, and are only checked.
        """
        is_cheap = np.array([not integrals for integrals in self.quantities.integrals])
        cheap = replace(
            self, quantities=self.quantities.subset(is_cheap), wanted=self.wanted[is_cheap]
        )
        guesses, is_unending = guesses[is_cheap], np.zeros(self.wanted.shape, dtype=bool)
        most, passes = min(_MOST_POINTS, _MOST_TERMS // max(1, self.far.events)), 0
        is_resized = np.zeros(guesses.shape, dtype=bool)
        while passes < _PASSES:
            density = partial(cheap._tilted, guesses)
            rule = Iterated(density, terrain, tolerance, steepest, most).rule(total - 1)
            if not np.isfinite(rule.fine).any():
                return None
            rule = lightened(rule, log_sum(rule.fine), _LIGHTEST, _FAINT)
            if (runaways := cheap._runaways(guesses, rule)).any():
                # One that ends short of the rim gets a second chance, from its size as now seen.
                if (
                    is_resized[runaways].any()
                    or np.exp(rule.rim - log_sum(rule.fine)).sum() > UNBOUNDED
                ):
                    is_unending[is_cheap] |= runaways
                    cheap = replace(cheap, wanted=cheap.wanted & ~runaways)
                guesses = guesses + runaways * (log_sum(rule.fine) - total)
                is_resized |= runaways
                continue
            rule = Rule(rule.points, *(np.stack(rule[1:]) - cheap._log_tilt(guesses, rule.points)))
            found, earlier, total = cheap.checked(rule), total, log_sum(rule.fine)
            is_bad = cheap.wanted & np.isfinite(found.log_expectations)
            is_bad &= ~(np.abs(found.log_expectations - guesses) < _BAD_GUESS)
            if found.of_mass.rim > UNBOUNDED or not (is_bad.any() or total < earlier - _BAD_GUESS):
                break
            guesses, passes = found.log_expectations, passes + 1
            cheap = replace(cheap, wanted=cheap.wanted & (found.of_expectations.rim < UNBOUNDED))
        found = self.checked(rule)
        found.of_expectations.rim[is_unending] = np.inf
        return found

    def _runaways(self, guesses: Floats, tilted: Rule) -> Booleans:
        """Expectations that are so far above their guesses that the rule has lost the mass."""
        found = np.zeros(self.wanted.shape, dtype=bool)
        pulls = self._log_pulls(guesses, tilted.points[[tilted.fine.argmax()]])[1:, 0]
        found[self.wanted & np.isfinite(guesses)] = pulls > max(-_FAINT, pulls.max(initial=0) / 2)
        return found

    def _tilted(self, guesses: Floats, points: Floats) -> Floats:
        values = self.far.log_density(points)
        is_alive = np.isfinite(values)
        values[is_alive] += self._log_tilt(guesses, points[is_alive])
        return values

    def _log_tilt(self, guesses: Floats, points: Floats) -> Floats:
        terms = self._log_pulls(guesses, points)
        top = terms.max(axis=0)
        return top + np.log(np.exp(terms - top).sum(axis=0))

    def _log_pulls(self, guesses: Floats, points: Floats) -> Floats:
        """[term, point]: 1, and then each g / E g over their number."""
        pairs = np.argwhere(self.wanted & np.isfinite(guesses))
        values = self.quantities.values(points)
        values[~np.isfinite(values) | (values == 0)] = np.nan
        terms = np.zeros((1 + len(pairs), len(points)))
        for row, (index, which) in zip(terms[1:], pairs, strict=True):
            row[:] = log_terms(values[index], self.transforms[which])
            row -= guesses[index, which] + np.log(len(pairs))
        terms[~np.isfinite(terms)] = -np.inf
        return terms


def lightened(rule: Rule, level: float, lightest: float, faint: float) -> Rule:
    """Without its lightest points. An expectation that leans on the next lightest is suspect."""
    rule = rule.take(rule.fine > level + lightest)
    faint_masses = np.where(rule.fine < level + faint, rule.fine, -np.inf)
    return rule._replace(rim=np.maximum(rule.rim, faint_masses))


def log_sum(logs: Floats) -> float:
    top = logs.max()
    return float(top + np.log(np.exp(logs - top).sum()))
