"""Read and write what the stages pass to each other."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lifetest.censoring.sample import Samples
from lifetest.files.job import Job
from lifetest.files.store import read_arrays, read_checked, write_arrays
from lifetest.inference.status import Estimate, Maximum
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities

Arrays = Mapping[str, Any]


def flatten(records: Mapping[str, Any]) -> dict[str, Any]:
    """Name each field of each named tuple `record/field`."""
    return {
        f"{name}/{field}": array
        for name, record in records.items()
        for field, array in record._asdict().items()
    }


def fields_of(arrays: Arrays, name: str, kind: Any) -> Any:
    return kind(*(arrays[f"{name}/{field}"] for field in kind._fields))


def read_blocks(paths: Sequence[Path]) -> dict[str, Any]:
    """Join the blocks of a stage along their replicates."""
    blocks = list(map(read_arrays, paths))
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def write_estimates(job: Job, estimates: Mapping[str, Estimate]) -> None:
    write_arrays(job.target, flatten(estimates))
    for label, estimate in estimates.items():
        print(f"{label}: {np.isnan(estimate.values[..., 0]).sum()} estimates have no value")


class Inputs:
    """A job's input files, each read when it is first used."""

    def __init__(self, job: Job) -> None:
        self.job = job

    @cached_property
    def model(self) -> Model:
        return Model.from_source(read_checked(self.job.path("model")))

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities.from_source(self.model, read_checked(self.job.path("quantities")))

    @cached_property
    def samples(self) -> Samples:
        return Samples.joined(
            [Samples.from_arrays(read_arrays(p)) for p in self.job.paths("samples")]
        )

    @cached_property
    def mle_arrays(self) -> Arrays:
        return read_blocks(self.job.paths("mle"))

    @property
    def mle(self) -> Maximum:
        return fields_of(self.mle_arrays, "fit", Maximum)
