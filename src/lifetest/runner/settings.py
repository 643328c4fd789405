"""What each kind of job is told. Calls travel as the lists that JSON makes of them."""

from collections.abc import Sequence
from typing import Any, TypedDict

from lifetest.censoring.design import Design


class SampleSettings(TypedDict):
    """How the data arise. `streams` stands for that and the seed, and seeds every stream."""

    truth: list[float]
    life_test: Design | None
    observed: list[float]
    streams: str
    is_real: bool


class ObserveSettings(SampleSettings):
    """`columns` has the fields of `Columns`."""

    columns: dict[str, Any]


class MethodSettings(SampleSettings):
    call: Sequence[Any]


class AggregateSettings(SampleSettings):
    """`inline` holds the keys of the calls that no job stores. Real data have no `measures`.

    `shown_as` lists the names of a method's results, if a paper has its own for it.
    """

    calls: Sequence[Sequence[Any]]
    inline: list[str]
    measures: Sequence[str] | None
    shown_as: dict[str, list[str]]


class ResummariseSettings(AggregateSettings):
    """A request is the name of a summary function, and then the labels of its cell."""

    requests: Sequence[Sequence[str]]
    factors: dict[str, float | str]


class ReportSettings(TypedDict):
    """A report's job plans the run again. `folder` is empty for a report over all the studies."""

    folder: str
    config: dict[str, Any]
    key: str
    revision: int
