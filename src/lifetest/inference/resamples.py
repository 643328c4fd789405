"""Draw the resamples of a block of samples, and fit them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.observations import Observed, joined
from lifetest.censoring.resampling import Resampler
from lifetest.errors import InputError
from lifetest.inference.status import Maximum

# Resamples are fitted so many at a time, of one parent or of several. That bounds the memory.
_RESAMPLES_AT_ONCE = 8000
_NUMBERS_AT_ONCE = 400_000
# Drawing takes more memory for each than fitting does.
_DRAWN_AT_ONCE = 1000


class Parent(NamedTuple):
    """The sample `row`, with its estimate. Resamples climb from `start`; if NaN, they search."""

    row: int
    point: Floats
    start: Floats
    stream: np.random.Generator


class _Batch(NamedTuple):
    parent: int
    start: Floats
    samples: Observed | None


def refitted(
    parents: Mapping[int, Parent],
    resampler: Resampler,
    count: int,
    refit: Callable[[Observed, Floats], Maximum],
) -> Iterator[tuple[int, Maximum | None]]:
    """For each parent's key in turn, `refit(samples, starts)` of its `count` resamples.

    They depend on nothing but the parent. It gets None if its estimate gives no lifetimes.
    """
    size = max(1, min(_RESAMPLES_AT_ONCE, _NUMBERS_AT_ONCE // resampler.width))
    fits = _fitted(_drawn(parents, resampler, count, min(size, _DRAWN_AT_ONCE)), size, refit)
    for key, group in groupby(fits, key=lambda pair: pair[0]):
        parts = [found for _, found in group]
        whole = [part for part in parts if part is not None]
        is_whole = len(whole) == len(parts)
        yield key, Maximum(*map(np.concatenate, zip(*whole, strict=True))) if is_whole else None


def _drawn(
    parents: Mapping[int, Parent], resampler: Resampler, count: int, size: int
) -> Iterator[_Batch]:
    for key, (row, point, start, stream) in parents.items():
        try:
            for done in range(0, count, size):
                yield _Batch(
                    key, start, resampler.draw(row, point, min(size, count - done), stream)
                )
        except InputError:
            yield _Batch(key, start, None)


def _fitted(
    batches: Iterable[_Batch], size: int, refit: Callable[[Observed, Floats], Maximum]
) -> Iterator[tuple[int, Maximum | None]]:
    """Small batches are fitted together, since a call costs as much as hundreds of resamples."""
    waiting: list[_Batch] = []

    def flushed() -> Iterator[tuple[int, Maximum | None]]:
        sizes = [batch.samples.size if batch.samples else 0 for batch in waiting]
        if drawn := [batch.samples for batch in waiting if batch.samples]:
            starts = np.repeat([batch.start for batch in waiting], sizes, axis=0)
            found = refit(joined(drawn), starts)
        for batch, own, end in zip(waiting, sizes, np.cumsum(sizes), strict=True):
            yield batch.parent, found.take(slice(end - own, end)) if own else None
        waiting.clear()

    held = 0
    for batch in batches:
        waiting.append(batch)
        if (held := held + (batch.samples.size if batch.samples else 0)) >= size:
            held = 0
            yield from flushed()
    yield from flushed()
