"""Life data of any design, as intervals with counts, late entry, groups, causes and covariates."""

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
# Lower, upper, entry, group and cause come before the covariates.
_FIXED_COLUMNS = 5


@dataclass(frozen=True)
class Observations:
    """A block of samples of any design, in which each row's units failed between two limits.

    Every property is [replicate, row]. Equal limits are an exact time. An infinite one is
    censoring, and an `entry` of minus infinity is none. `group` and `cause` are indices into
    `groups_of(model)` and `causes_of(model)`.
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
        """A block from columns that broadcast to [replicate, row], or to one sample's [row]."""
        given = np.atleast_2d(counts, lower, upper, entry, group, cause, *covariates)
        counts, *columns = np.array(np.broadcast_arrays(*given), dtype=float)
        return cls(Rows(np.array(columns), counts).packed())

    @classmethod
    def of_samples(cls, samples: Samples, group: int = 0) -> "Observations":
        """Convert right-censored samples, and put all their units in one `group`."""
        times, counts = np.concatenate(samples, axis=-1)
        is_failure = np.arange(times.shape[1]) < samples.failures.times.shape[1]
        return cls.of(times, np.where(is_failure, times, np.inf), counts, group=group)

    @classmethod
    def joined(cls, blocks: Sequence["Observations"]) -> "Observations":
        """One block with the replicates of all the blocks, in turn."""
        return cls(Rows.joined([block.rows for block in blocks]))

    @classmethod
    def side_by_side(cls, parts: Sequence["Observations"]) -> "Observations":
        """One block in which each replicate has its rows from all the parts."""
        return cls(Rows.side_by_side([part.rows for part in parts]))

    def to_arrays(self) -> dict[str, Floats]:
        """The block as named arrays to store, which `observed_from` reads back."""
        return self.rows._asdict()

    def take(self, replicates: Any) -> "Observations":
        """The samples that a NumPy index selects."""
        return Observations(self.rows.take(replicates))

    @property
    def size(self) -> int:
        """The number of samples in the block."""
        return len(self.counts)

    @property
    def counts(self) -> Floats:
        """The number of units that each row stands for; zero in padding."""
        return self.rows.counts

    @property
    def lower(self) -> Floats:
        """The time after which the units failed; minus infinity if they are left-censored."""
        return self.rows.columns[0]

    @property
    def upper(self) -> Floats:
        """The time by which the units had failed; infinite if they are right-censored."""
        return self.rows.columns[1]

    @property
    def entry(self) -> Floats:
        """The time at which the units came under observation (left truncation)."""
        return self.rows.columns[2]

    @property
    def start(self) -> Floats:
        """The last time at which the units were known to work."""
        return np.maximum(self.lower, self.entry)

    @property
    def group(self) -> Floats:
        """The index of the units' group."""
        return self.rows.columns[3]

    @property
    def cause(self) -> Floats:
        """The index of the failures' cause, or `NO_CAUSE`."""
        return self.rows.columns[4]

    @property
    def covariates(self) -> Floats:
        """The values of the covariates, as [covariate, replicate, row]."""
        return self.rows.columns[_FIXED_COLUMNS:]


# What a life test or a data file gives: `Samples` if that form can hold it.
Observed = Samples | Observations


def observed_from(pieces: Sequence[Mapping[str, Floats]]) -> Observed:
    """Rebuild a block of samples from its pieces, each stored by `to_arrays`."""
    if "columns" in pieces[0]:
        return Observations.joined([Observations(Rows(p["columns"], p["counts"])) for p in pieces])
    return Samples.joined(list(map(Samples.from_arrays, pieces)))


def joined(blocks: Sequence[Any]) -> Observed:
    """One block with the replicates of all the blocks, which must be of one class."""
    return type(blocks[0]).joined(blocks)


def as_observations(observed: Observed) -> Observations:
    """The data in the general form, converting them if they are right-censored `Samples`."""
    return Observations.of_samples(observed) if isinstance(observed, Samples) else observed


def groups_of(model: Model) -> list[str]:
    """The names of a model's groups, in order. Without groups, one empty name."""
    return list(dict.fromkeys(each.group for each in model.lifetimes)) or [""]


def causes_of(model: Model) -> list[str]:
    """The names of a model's competing causes of failure, in order."""
    return list(dict.fromkeys(each.cause for each in model.lifetimes if each.cause))
