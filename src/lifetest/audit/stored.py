"""Give a study's own summary functions the stored replicates, and bootstrap their errors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.sample import Samples
from lifetest.errors import InputError
from lifetest.files.store import read_record
from lifetest.simulation.aggregate import estimators, true_values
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
    def columns(self) -> dict[Labels, Floats]:
        if "analysis" in self.job.inputs:
            record = read_record(self.job.path("analysis"))
            return {Labels(*labels): np.array(values) for labels, _, values in record}
        return {
            Labels(*estimator[:3], quantity, statistic): estimator.estimate.values[:, index, part]
            for estimator in estimators(self)
            for index, quantity in enumerate(estimator.labels)
            for part, statistic in enumerate(
                ["estimate"] if estimator.estimate.values.shape[-1] == 1 else ["lower", "upper"]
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
    _rows: Any

    def values(self, **labels: str) -> Floats:
        """The cell's estimate in each replicate that has one, or with other `labels` another's."""
        wanted = self.cell._replace(**{"statistic": "estimate"} | labels)
        if wanted not in self._replicates.columns:
            raise InputError(f"a summary asks for {' '.join(wanted)}, which is not stored.")
        column = self._replicates.columns[wanted]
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
        count = next(len(v) for labels, v in replicates.columns.items() if labels[:3] == cell[:3])
        value = function(Stored(cell, replicates, slice(None)))
        (stream,) = streams(request, "bootstrap", [0])
        resamples = (stream.integers(count, size=count) for _ in range(RESAMPLES * (count > 1)))
        again = [function(Stored(cell, replicates, rows)) for rows in resamples]
        error = np.std(again, ddof=1) if again else 0.0
        yield [request, finite_or_none(value), finite_or_none(float(error))]
