"""The ways to draw a resample: repeat the life test at the estimate, or resample the units."""

from typing import NamedTuple, Protocol

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.design import Design, LifeTest
from lifetest.censoring.generate.streams import SharedStream
from lifetest.censoring.life_test import simulate
from lifetest.censoring.observations import Observations, Observed, as_observations
from lifetest.censoring.rows import Rows
from lifetest.censoring.sample import Samples
from lifetest.censoring.schemes.presets import MAX_UNITS
from lifetest.models.model import Model


class Resampler(Protocol):
    """A way to draw bootstrap resamples."""

    @property
    def width(self) -> int:
        """About how many numbers one resample holds while it is drawn."""

    def draw(self, row: int, u: Floats, count: int, stream: np.random.Generator) -> Observed:
        """Draw `count` resamples of the sample `row`, whose estimate is u."""


class RepeatedTest(NamedTuple):
    """The parametric bootstrap: the life test is simulated again at the estimate."""

    test: Design
    model: Model

    @property
    def width(self) -> int:
        return self.test["units"]

    def draw(self, row: int, u: Floats, count: int, stream: np.random.Generator) -> Observed:
        return simulate(
            self.test, self.model, self.model.to_natural(u).tolist(), SharedStream(stream, count)
        )


class ResampledUnits(NamedTuple):
    """The nonparametric bootstrap: each group's units are drawn with replacement (Efron 1981)."""

    observed: Observed

    @property
    def width(self) -> int:
        return as_observations(self.observed.take([0])).rows.columns.size

    def draw(self, row: int, u: Floats, count: int, stream: np.random.Generator) -> Observed:
        sample = as_observations(self.observed.take([row]))
        (counts,), drawn = sample.counts, np.zeros((count, sample.rows.width))
        for group in np.unique(sample.group):
            units = counts[members := sample.group[0] == group]
            drawn[:, members] = stream.multinomial(int(units.sum()), units / units.sum(), count)
        if isinstance(self.observed, Samples):
            return Samples.single(sample.lower, np.isfinite(sample.upper), drawn)
        return Observations(Rows(sample.rows.columns.repeat(count, axis=1), drawn).packed())


def progressive_test(sample: Samples) -> LifeTest | None:
    """The progressive Type-II test that makes one sample's removals, or None if there is none.

    All removals must have been made at failures, and the test be small enough to run. Units that
    left at tied failures are taken to leave at the last of them.
    """
    (times, counts), (left, removed) = (
        (events.times[0, events.counts[0] > 0], events.counts[0, events.counts[0] > 0])
        for events in (sample.failures, sample.withdrawals)
    )
    units = int(sum(events.units[0] for events in sample))
    is_progressive = np.isin(left, times).all() and units == counts.sum() + removed.sum()
    if not (is_progressive and sample.size == 1 and 0 < units <= MAX_UNITS):
        return None
    failures = np.sort(np.repeat(times, counts.astype(int)))
    plan = np.bincount(np.searchsorted(failures, left, side="right") - 1, removed, len(failures))
    return {
        "units": units,
        "group_size": 1,
        "failures": len(failures),
        "removals": plan[:-1].astype(int).tolist(),
        "removal_probability": None,
        "removals_until": np.inf,
        "stop": ["failure", len(failures)],
    }
