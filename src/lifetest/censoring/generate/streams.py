"""Random numbers for a block of life tests."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats


class SharedStream(NamedTuple):
    """So many tests that draw from one stream, and so can all draw in one call."""

    stream: np.random.Generator
    tests: int


Streams = Sequence[np.random.Generator] | SharedStream


def count_of(streams: Streams) -> int:
    return streams.tests if isinstance(streams, SharedStream) else len(streams)


def in_blocks(streams: Streams, size: int) -> list[Streams]:
    firsts = range(0, count_of(streams), size)
    if isinstance(streams, SharedStream):
        return [streams._replace(tests=min(size, streams.tests - first)) for first in firsts]
    return [streams[first : first + size] for first in firsts]


def exponentials(streams: Streams, *shape: int) -> Floats:
    """As [test, *shape]."""
    if isinstance(streams, SharedStream):
        return streams.stream.standard_exponential((streams.tests, *shape))
    return np.array([stream.standard_exponential(shape) for stream in streams])


def uniforms(streams: Streams, size: int) -> Floats:
    if isinstance(streams, SharedStream):
        return streams.stream.random((streams.tests, size))
    return np.array([stream.random(size) for stream in streams])
