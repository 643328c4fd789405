"""What the data alone say of a lifetime, in the forms that plots of a fit need.

All of it comes from Turnbull's curve, so it allows for censoring and late entry as that does.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.inference.nonparametric.turnbull import turnbull

# Smaller falls of the curve are what the EM iterations leave of a mass that is zero.
_LEAST_MASS = 1e-6


@dataclass(frozen=True, eq=False)
class Empirical:
    """The `survival` just after each of the `times`, of units that were working at the first.

    If it `is_exact`, it falls in steps. Otherwise it is known only at those times, and an integral
    takes it to fall evenly between them. If it `is_late`, no unit was watched from the origin.
    """

    times: Floats
    survival: Floats
    is_exact: bool
    is_late: bool
    failures: float

    @classmethod
    def of(
        cls, lower: Floats, upper: Floats, counts: Floats, entry: Floats, origin: float
    ) -> "Empirical":
        """From rows as in `Observations`, of a lifetime that begins at `origin`."""
        curve, failed = turnbull(lower, upper, counts, entry), (upper < np.inf) & (counts > 0)
        start = max(curve.start, origin)
        start = min([start if np.isfinite(start) else np.inf, *curve.times[:1]])
        survival = np.where(curve.survival < 1e-8, 0, curve.survival)
        is_exact = bool((lower == upper)[failed].all())
        times, survival = np.append(start, curve.times), np.append(1, survival)
        return cls(times, survival, is_exact, curve.start > origin, counts[failed].sum())

    @property
    def start(self) -> float:
        return float(self.times[0])

    @cached_property
    def _falls(self) -> Integers:
        """The places among the times at which the curve has just fallen."""
        least = 0 if self.is_exact else _LEAST_MASS
        return 1 + np.flatnonzero(-np.diff(self.survival) > least)

    @cached_property
    def _time_on_test(self) -> Floats:
        """The integral of the survival up to each time."""
        before, after = self.survival[:-1], self.survival[1:]
        heights = before if self.is_exact else (before + after) / 2
        return np.append(0, np.cumsum(heights * np.diff(self.times)))

    @property
    def has_failures(self) -> bool:
        return bool(self._falls.size)

    def positions(self) -> tuple[Floats, Floats]:
        """Times and their plotting positions, at each fall of the curve.

        An exact time takes the middle of its step, which is (i - 1/2) / n in a complete sample.
        """
        before, after = self.survival[self._falls - 1], self.survival[self._falls]
        survival = (before + after) / 2 if self.is_exact else after
        return self.times[self._falls][survival > 0], 1 - survival[survival > 0]

    def scaled_time_on_test(self) -> tuple[Floats, Floats]:
        """F and the time on test at each failure, as shares of those at the last one.

        An exponential lifetime follows the diagonal, however much of its tail is censored.
        """
        places = np.append(0, self._falls)
        failed, spent = 1 - self.survival[places], self._time_on_test[places]
        return failed / failed[-1], spent / spent[-1]

    @property
    def last_failure(self) -> float:
        return float(self.times[self._falls[-1]])

    def histogram(self) -> tuple[Floats, Floats]:
        """The edges of bins, and the density in each."""
        count = int(np.log2(max(self.failures, 1))) + 4
        edges = np.linspace(self.start, self.last_failure, count + 1)
        # A bin holds its upper edge. With intervals, it must end where the curve is known.
        places = np.append(0, np.searchsorted(self.times, edges[1:], side="right") - 1)
        if not self.is_exact:
            edges, firsts = np.unique(self.times[places], return_index=True)
            places = places[firsts]
        return edges, -np.diff(self.survival[places]) / np.diff(edges)

    def hazard_rates(self) -> tuple[Floats, Floats]:
        """The edges of bins of about equal mass, and in each the mass over the time on test."""
        count = int(np.clip(np.sqrt(self.failures), 1, 15))
        failed = 1 - self.survival[self._falls]
        shares = failed[-1] * (np.arange(1, count + 1) / count - 1e-9)
        ends = np.unique(self._falls[np.searchsorted(failed, shares)])
        places = np.append(0, ends[self.times[ends] > self.start])
        rates = -np.diff(self.survival[places]) / np.diff(self._time_on_test[places])
        return self.times[places], rates
