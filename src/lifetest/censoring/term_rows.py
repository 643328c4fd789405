"""Samples of any design: rows with counts, filed by their term of the likelihood."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifetest.censoring.rows import Rows
from lifetest.censoring.sample import Events, Samples
from lifetest.models.terms import TERMS, lifetime_of, term_of


@dataclass(frozen=True)
class TermRows:
    """A block of samples. It offers what `Samples` does to code that needs only the likelihood."""

    terms: Mapping[str, Rows]

    @property
    def size(self) -> int:
        return len(next(iter(self.terms.values())).counts)

    @cached_property
    def as_right_censored(self) -> Samples:
        """A right-censored likeness to take starts from: each failure at its latest time."""
        ends: dict[bool, list[Any]] = {True: [], False: []}
        for key, rows in self.terms.items():
            if (term := TERMS[term_of(key)]).has_failed is not None:
                ends[term.has_failed].append([rows.columns[term.times - 1], rows.counts])
        nothing = np.zeros((2, self.size, 0))
        return Samples(*(Events.packed(*np.dstack([nothing, *each])) for each in ends.values()))

    def of_lifetimes(self, lifetimes: Collection[int]) -> "TermRows":
        """Only the rows of these."""
        return TermRows({k: rows for k, rows in self.terms.items() if lifetime_of(k) in lifetimes})

    def take(self, replicates: Any) -> "TermRows":
        return self._each(lambda rows: rows.take(replicates))

    def packed(self) -> "TermRows":
        return self._each(Rows.packed)

    def thinned(self, size: int) -> "TermRows":
        return self._each(lambda rows: rows.thinned(size))

    def _each(self, change: Callable[[Rows], Rows]) -> "TermRows":
        return TermRows({key: change(rows) for key, rows in self.terms.items()})


LikelihoodData = Samples | TermRows


def width_of(data: LikelihoodData) -> int:
    """How many rows one sample's likelihood sums over."""
    return sum(rows.width for rows in data.terms.values())
