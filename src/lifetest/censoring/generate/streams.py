"""Random numbers for a block of life tests, from a stream for each test or from one for all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats


class SharedStream(NamedTuple):
    """One random stream for a number of `tests`, which can then all draw in one call."""

    stream: np.random.Generator
    tests: int


Streams = Sequence[np.random.Generator] | SharedStream


def count_of(streams: Streams) -> int:
    """The number of tests that the streams serve."""
    return streams.tests if isinstance(streams, SharedStream) else len(streams)


def in_blocks(streams: Streams, size: int) -> list[Streams]:
    """Split the streams into blocks of at most `size` tests."""
    firsts = range(0, count_of(streams), size)
    if isinstance(streams, SharedStream):
        return [streams._replace(tests=min(size, streams.tests - first)) for first in firsts]
    return [streams[first : first + size] for first in firsts]


def exponentials(streams: Streams, *shape: int) -> Floats:
    """Standard exponential numbers, as [test, *shape]."""
    if isinstance(streams, SharedStream):
        return streams.stream.standard_exponential((streams.tests, *shape))
    return np.array([stream.standard_exponential(shape) for stream in streams])


def uniforms(streams: Streams, size: int) -> Floats:
    """Uniform numbers on [0, 1), as [test, size]."""
    if isinstance(streams, SharedStream):
        return streams.stream.random((streams.tests, size))
    return np.array([stream.random(size) for stream in streams])
