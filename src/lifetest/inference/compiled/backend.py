"""Compile what a model's fits and resamples need, when they first need it, and call it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np

from lifetest.arrays import Floats, Integers
from lifetest.censoring.term_rows import LikelihoodData
from lifetest.errors import InputError
from lifetest.inference.compiled import likelihood
from lifetest.inference.compiled.inversion import TABLE_HAZARDS, inversion_routine
from lifetest.inference.compiled.newton import Stage
from lifetest.inference.compiled.routines import (
    delta_routine,
    jet_routine,
    newton_routine,
    values_routine,
)
from lifetest.inference.optimize.newton import LocalOptima
from lifetest.inference.optimize.objective import Objective
from lifetest.inference.status import STATUS_TYPE, Maximum, Status
from lifetest.models.jets import Jet, assemble, partials
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities
from lifetest.models.terms import TERMS, term_of
from lifetest.simd.cache import cached_library
from lifetest.simd.functions import NotCompilable
from lifetest.simd.machine import Cpu, Library, Routine, aligned, this_cpu

# Derivatives give the CPU enough to do at once with one register. An inversion needs several.
_REGISTERS = 1
# The code of an eigendecomposition grows as the cube of this.
_MOST_PARAMETERS = 10
# The source that shapes the machine code, and so enters the name of its file.
_COMPILER = (
    "inference/compiled/*.py",
    "simd/*.py",
    "inference/optimize/newton.py",
    "models/jets.py",
    "models/special.py",
)


@lru_cache(maxsize=16)
def with_compiled_code(model: Model, folder: Path | None = None, cpu: Cpu | None = None) -> Model:
    """The model with its `compiled` code, which is kept in the folder if there is one."""
    if model.compiled:
        return model
    lifetimes = [
        replace(x, model=with_compiled_code(x.model, folder, cpu)) for x in model.lifetimes
    ]
    compiled = Compiled(model, folder, cpu or this_cpu())
    return replace(model, lifetimes=lifetimes, compiled=compiled)


@cache
def _compiler() -> list[object]:
    root, paths = Path(__file__).parents[2], []
    for pattern in _COMPILER:
        if not (matches := sorted(root.glob(pattern))):
            raise FileNotFoundError(f"{pattern} matches no source file. Correct _COMPILER.")
        paths += matches
    return [llvmlite.__version__, *(path.read_bytes() for path in paths)]


class Compiled:
    """What the lanes cannot serve or settle is handed back, for the NumPy code to do."""

    def __init__(self, model: Model, folder: Path | None, cpu: Cpu) -> None:
        self.model, self.folder, self.cpu = model, folder, cpu
        self.lanes = _REGISTERS * cpu.width
        self._libraries: dict[Any, Library | None] = {}

    def _library(
        self, maker: Callable[..., Routine], *settings: Any, **given: Any
    ) -> Library | None:
        """The `settings` must determine anything else that is `given` to the routine's maker."""
        if (key := (maker.__name__, settings)) not in self._libraries:
            routines = {"run": maker(**given) if given else maker(self.model, *settings)}
            identity = (_compiler(), self.model.source, key)
            cpu = (
                self.cpu if maker is inversion_routine else self.cpu._replace(registers=_REGISTERS)
            )
            try:
                self._libraries[key] = (
                    cached_library(routines, cpu, self.folder, identity)
                    if self.folder
                    else Library(routines, cpu)
                )
            # A system may forbid executable memory.
            except (NotCompilable, InputError):
                self._libraries[key] = None
        return self._libraries[key]

    def _on(
        self, objective: Objective, maker: Callable[..., Routine], *more: int, **arrays: Any
    ) -> bool:
        """Run a routine on the surface's samples, if its likelihood can be compiled."""
        model, size = self.model, len(objective.model.free)
        has_integrals = any(TERMS[term_of(key)].integral for key in model.terms)
        if has_integrals or model.dimension > _MOST_PARAMETERS:
            return False
        if library := self._library(maker, size, *more):
            basis = objective.to_full_coordinates(np.eye(size)).T
            data = likelihood.arrays_of(model.terms, objective.samples, basis, self.lanes)
            library.bind("run", **data, **arrays)()
        return bool(library)

    def _grouped(self, values: Any) -> Any:
        """[task, ...] as [group, ..., lane]. Spare lanes repeat the last task."""
        spare = values[-1:].repeat(-len(values) % self.lanes, axis=0)
        groups = np.concatenate([values, spare]).reshape(-1, self.lanes, *values.shape[1:])
        return np.ascontiguousarray(np.moveaxis(groups, 1, -1))

    def newton(
        self, objective: Objective, rows: Integers, start: Floats, to_beat: Floats
    ) -> tuple[LocalOptima, Integers]:
        """The summits, and the climbs that are left undecided among them."""
        count, size = start.shape
        groups, lanes = -(-count // self.lanes), self.lanes
        found = {
            "points": self._grouped(start),
            "values": self._grouped(to_beat),
            "covariances": np.zeros((groups, size, size, lanes)),
            "stages": np.full((groups, lanes), float(Stage.UNDECIDED)),
        }
        samples, logarithmic = self._grouped(rows.astype(np.int64)), 1.0 * objective.logarithmic
        self._on(objective, newton_routine, samples=samples, logarithmic=logarithmic, **found)
        point, value, covariance, stage = (_ungrouped(each, count) for each in found.values())
        is_maximum = stage == Stage.MAXIMUM
        value[~is_maximum] = covariance[~is_maximum] = np.nan
        status = np.where(is_maximum, Status.OK, Status.NO_MAXIMUM).astype(STATUS_TYPE)
        left = np.flatnonzero(~is_maximum & (stage != Stage.GIVEN_UP))
        is_absent = np.isnan(start[left]).any(axis=1)
        point[left] = start[left]
        summits = LocalOptima(
            rows.copy(), point, value, covariance, status, np.zeros_like(start, bool)
        )
        return summits, left[~is_absent]

    def values(self, objective: Objective, points: Floats) -> Floats | None:
        """[sample, point] at points[sample, point, coordinate]."""
        samples, grouped = self._grouped(np.arange(len(points))), self._grouped(points)
        values = np.zeros((len(samples), points.shape[1], self.lanes))
        has_run = self._on(
            objective, values_routine, samples=samples, points=grouped, values=values
        )
        return _ungrouped(values, len(points)) if has_run else None

    def jet(self, samples: LikelihoodData, rows: Integers, u: Floats, order: int) -> Jet | None:
        """That of the log-likelihood of each of these rows, at its own point."""
        size = self.model.dimension
        if any(order >= len(term.by_order) for term in self.model.terms.values()):
            return None
        objective = Objective(replace(self.model, free=list(range(size))), samples)
        tasks, points = self._grouped(rows.astype(np.int64)), self._grouped(u)
        entries = np.zeros((len(tasks), len(partials(size, order)), self.lanes))
        if self._on(objective, jet_routine, order, samples=tasks, points=points, entries=entries):
            return assemble(list(_ungrouped(entries, len(rows)).T), size, order)
        return None

    def delta_method(self, quantities: Quantities, found: Maximum) -> Floats | None:
        """[(value, standard error), replicate, quantity], where no integral is needed."""
        identity = quantities.source, *quantities.labels
        if any(quantities.integrals):
            return None
        if not (library := self._library(delta_routine, identity, quantities=quantities)):
            return None
        points, covariances = self._grouped(found.point), self._grouped(found.covariance)
        out = np.zeros((len(points), 2, len(quantities.functions), self.lanes))
        library.bind("run", points=points, covariances=covariances, out=out)()
        return _ungrouped(out, len(found.point)).swapaxes(0, 1)

    def times_at(self, u: Floats, hazards: Floats) -> Floats:
        """At one point. NaN where no time was found."""
        ends = np.array(self.model.limits(u), dtype=float)
        if not (library := self._library(inversion_routine, *np.isfinite(ends).tolist())):
            return np.full(hazards.shape, np.nan)
        table = np.zeros(len(TABLE_HAZARDS))
        for each in (TABLE_HAZARDS, hazards.ravel()):
            given, working, times = aligned(3, -(-len(each) // library.lanes), library.lanes)
            given.ravel()[: len(each)], given.ravel()[len(each) :] = each, 1
            out = {"working": working, "times": times}
            library.bind("run", u=u.copy(), ends=ends, table=table, hazards=given, **out)()
            table = working.ravel()
        return times.ravel()[: hazards.size].reshape(hazards.shape)


def _ungrouped(groups: Floats, count: int) -> Floats:
    return np.moveaxis(groups, -1, 1).reshape(-1, *groups.shape[1:-1])[:count]
