"""Give a study's own summary functions the stored replicates, and bootstrap their errors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.sample import Samples
from lifetest.errors import InputError
from lifetest.files.store import read_record
from lifetest.simulation.aggregate import Estimator, estimator_readers, true_values
from lifetest.simulation.performance import finite_or_none
from lifetest.simulation.replacements import study_function
from lifetest.simulation.stages import Inputs
from lifetest.simulation.streams import streams

RESAMPLES = 200


class Labels(NamedTuple):
    method: str
    prior: str
    loss: str
    quantity: str
    statistic: str


class _Replicates(Inputs):
    """The replicates of a simulation, or the chains of a real-data analysis."""

    @cached_property
    def _chains(self) -> dict[Labels, Floats]:
        record = read_record(self.job.path("analysis"))
        return {Labels(*labels): np.array(values) for labels, _, values in record}

    @cached_property
    def _readers(self) -> dict[tuple[str, ...], Callable[[], Estimator]]:
        return estimator_readers(self)

    def columns(self, key: tuple[str, ...]) -> dict[Labels, Floats]:
        """Those of one method, prior and loss."""
        if "analysis" in self.job.inputs:
            return {labels: values for labels, values in self._chains.items() if labels[:3] == key}
        if key not in self._readers:
            return {}
        method, prior, loss, quantities, estimate, _ = self._readers[key]()
        return {
            Labels(method, prior, loss, quantity, statistic): estimate.values[:, index, part]
            for index, quantity in enumerate(quantities)
            for part, statistic in enumerate(
                ["estimate"] if estimate.values.shape[-1] == 1 else ["lower", "upper"]
            )
        }

    @cached_property
    def truth(self) -> dict[str, float]:
        return {} if "analysis" in self.job.inputs else true_values(self)


@dataclass(frozen=True)
class Stored:
    """What a summary function is given: the cell to compute, and its scenario's replicates."""

    cell: Labels
    _replicates: _Replicates
    _columns: Callable[[tuple[str, ...]], dict[Labels, Floats]]
    _rows: Any

    def values(self, **labels: str) -> Floats:
        """The cell's estimate in each replicate that has one, or with other `labels` another's."""
        wanted = self.cell._replace(**{"statistic": "estimate"} | labels)
        if (column := self._columns(wanted[:3]).get(wanted)) is None:
            raise InputError(f"a summary asks for {' '.join(wanted)}, which is not stored.")
        chosen = column[self._rows] if len(column) > 1 else column
        return chosen[~np.isnan(chosen)]

    @property
    def truth(self) -> float:
        return self._replicates.truth[self.cell.quantity]

    @property
    def factors(self) -> Mapping[str, Any]:
        return self._replicates.job.settings["factors"]

    @property
    def samples(self) -> Samples:
        return self._replicates.samples.take(self._rows)


def resummarise(inputs: Inputs) -> Iterator[list[Any]]:
    """Each request, with its value and that value's standard error."""
    replicates = _Replicates(inputs.job)
    for request in inputs.job.settings["requests"]:
        function, cell = study_function(inputs.job, request[0]), Labels(*request[1:])
        # Only the estimators that this request uses are held.
        columns = cache(replicates.columns)
        count = len(next(iter(columns(cell[:3]).values())))
        value = function(Stored(cell, replicates, columns, slice(None)))
        (stream,) = streams(request, "bootstrap", [0])
        resamples = (stream.integers(count, size=count) for _ in range(RESAMPLES * (count > 1)))
        again = [function(Stored(cell, replicates, columns, rows)) for rows in resamples]
        error = np.std(again, ddof=1) if again else 0.0
        yield [request, finite_or_none(value), finite_or_none(float(error))]
