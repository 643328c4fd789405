"""What a test of any design saw, and how that is filed under the likelihood's terms."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest.arrays import Booleans, Floats
from lifetest.censoring.rows import Rows
from lifetest.censoring.sample import Samples
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.errors import InputError
from lifetest.models.model import Model
from lifetest.models.terms import RIGHT_CENSORED, TERMS, key_of

# The cause of a unit that did not fail, or failed nobody knows how.
NO_CAUSE = -1
_FIXED_COLUMNS = 5
_SAME_TIME = 1e-10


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


def terms_in(observed: Observations, support: Sequence[float]) -> list[str]:
    """Those that a model needs for these data."""
    kinds = {name for name, _, rows in _kinds(observed, support) if observed.counts[rows].any()}
    return [name for name in TERMS if name in kinds or name in RIGHT_CENSORED]


def group_by_term(model: Model, observed: Observed) -> LikelihoodData:
    """The rows under each term of the model."""
    if isinstance(observed, Samples) and not model.lifetimes:
        return observed
    observed, terms = as_observations(observed), defaultdict(list)
    for key, times, rows in _contributions(model, observed):
        counts = np.where(rows, observed.counts, 0)
        if key in model.terms or counts.any():
            terms[key].append(Rows(np.array([*times, *observed.covariates]), counts))
    return TermRows({key: Rows.side_by_side(parts) for key, parts in terms.items()})


def _contributions(
    model: Model, observed: Observations
) -> Iterator[tuple[str, list[Floats], Booleans]]:
    if not model.lifetimes:
        yield from _kinds(observed, model.support)
    groups, causes, has_cause = groups_of(model), causes_of(model), observed.cause != NO_CAUSE
    for index, lifetime in enumerate(model.lifetimes):
        in_group = observed.group == groups.index(lifetime.group)
        is_own = observed.cause == (causes.index(lifetime.cause) if lifetime.cause else NO_CAUSE)
        for name, times, rows in _kinds(observed, lifetime.model.support):
            rows = rows & in_group
            if not causes:
                yield key_of(name, index), times, rows
            elif not TERMS[name].has_failed:
                yield key_of(name, index), times, rows & bool(lifetime.cause)
            elif name == "failures":
                yield key_of(name, index), times, rows & is_own
                # A failure from another cause takes the unit from this one's reach.
                is_lost = rows & ~is_own & has_cause & bool(lifetime.cause)
                is_lost &= observed.upper > lifetime.model.support[0]
                yield key_of("withdrawals", index), times, is_lost
            else:
                span = [np.fmax(observed.start, lifetime.model.support[0]), observed.upper]
                if not np.isfinite(span[0][rows & has_cause & (observed.counts > 0)]).all():
                    raise InputError("a failure with a cause needs a lower limit here. Give one.")
                if lifetime.cause:
                    yield key_of("struck", index), span, rows & is_own
                else:
                    yield key_of(name, index), times, rows
                    yield key_of("spanned", index), span, rows & has_cause


def _kinds(
    observed: Observations, support: Sequence[float]
) -> Iterator[tuple[str, list[Floats], Booleans]]:
    """Each term, its times, and the rows that have it. Survival to the support's start is sure."""
    lower, upper = observed.start, observed.upper
    # Limits that differ by rounding alone would leave the interval no digits.
    is_exact = np.isclose(observed.lower, upper, rtol=_SAME_TIME, atol=0)
    has_lower = lower > support[0]
    has_upper = ~is_exact & (upper < support[1])
    yield "failures", [upper], is_exact
    yield "withdrawals", [lower], ~is_exact & ~has_upper & has_lower
    yield "left", [upper], has_upper & ~has_lower
    yield "intervals", [lower, upper], has_upper & has_lower
    yield "entries", [observed.entry], observed.entry > support[0]
