"""What a test of any design saw, and how that is filed under the likelihood's terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.rows import Rows
from lifetest.censoring.sample import Samples
from lifetest.models.model import Model

# The cause of a unit that did not fail, or failed nobody knows how.
NO_CAUSE = -1
_FIXED_COLUMNS = 5


@dataclass(frozen=True)
class Observations:
    """A block of samples, as [replicate, row]. A row's units failed between `lower` and `upper`.

    Equal limits are an exact time. An infinite one is censoring, and an `entry` of minus infinity
    is none. `group` and `cause` are places in `groups_of(model)` and `causes_of(model)`.
    """

    rows: Rows

    @classmethod
    def of(
        cls,
        lower: Any,
        upper: Any,
        counts: Any = 1,
        entry: Any = -np.inf,
        group: Any = 0,
        cause: Any = NO_CAUSE,
        covariates: Sequence[Any] = (),
    ) -> "Observations":
        given = np.atleast_2d(counts, lower, upper, entry, group, cause, *covariates)
        counts, *columns = np.array(np.broadcast_arrays(*given), dtype=float)
        return cls(Rows(np.array(columns), counts).packed())

    @classmethod
    def of_samples(cls, samples: Samples, group: int = 0) -> "Observations":
        times, counts = np.concatenate(samples, axis=-1)
        is_failure = np.arange(times.shape[1]) < samples.failures.times.shape[1]
        return cls.of(times, np.where(is_failure, times, np.inf), counts, group=group)

    @classmethod
    def joined(cls, blocks: Sequence["Observations"]) -> "Observations":
        """The replicates of one block after another."""
        return cls(Rows.joined([block.rows for block in blocks]))

    @classmethod
    def side_by_side(cls, parts: Sequence["Observations"]) -> "Observations":
        """The rows of all the parts, replicate by replicate."""
        return cls(Rows.side_by_side([part.rows for part in parts]))

    def to_arrays(self) -> dict[str, Floats]:
        return self.rows._asdict()

    def take(self, replicates: Any) -> "Observations":
        return Observations(self.rows.take(replicates))

    @property
    def size(self) -> int:
        return len(self.counts)

    @property
    def counts(self) -> Floats:
        return self.rows.counts

    @property
    def lower(self) -> Floats:
        return self.rows.columns[0]

    @property
    def upper(self) -> Floats:
        return self.rows.columns[1]

    @property
    def entry(self) -> Floats:
        return self.rows.columns[2]

    @property
    def start(self) -> Floats:
        """The last time at which the units were known to work."""
        return np.maximum(self.lower, self.entry)

    @property
    def group(self) -> Floats:
        return self.rows.columns[3]

    @property
    def cause(self) -> Floats:
        return self.rows.columns[4]

    @property
    def covariates(self) -> Floats:
        return self.rows.columns[_FIXED_COLUMNS:]


Observed = Samples | Observations


def observed_from(pieces: Sequence[Mapping[str, Floats]]) -> Observed:
    """The block whose pieces were stored by `to_arrays`."""
    if "columns" in pieces[0]:
        return Observations.joined([Observations(Rows(p["columns"], p["counts"])) for p in pieces])
    return Samples.joined(list(map(Samples.from_arrays, pieces)))


def joined(blocks: Sequence[Any]) -> Observed:
    """Blocks of either form, one after another."""
    return type(blocks[0]).joined(blocks)


def as_observations(observed: Observed) -> Observations:
    return Observations.of_samples(observed) if isinstance(observed, Samples) else observed


def groups_of(model: Model) -> list[str]:
    return list(dict.fromkeys(each.group for each in model.lifetimes)) or [""]


def causes_of(model: Model) -> list[str]:
    return list(dict.fromkeys(each.cause for each in model.lifetimes if each.cause))
