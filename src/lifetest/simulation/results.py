"""A study's results: each cell with its value, Monte Carlo error and flags."""

from dataclasses import dataclass
from pathlib import Path

from lifetest.files.store import read_record
from lifetest.files.tables import write_csv
from lifetest.inference.status import REASONS, Status
from lifetest.simulation.performance import Measure
from lifetest.study.cells import KEY_COLUMNS, Cell
from lifetest.study.run import PlannedStudy

# A formally infinite target has no value when more of its replicates than this are unsettled.
_UNSETTLED_SHARE = 0.05


@dataclass(frozen=True)
class Result:
    """`stated` is the study's own number of replicates. `infinite` is a reason, if there is one."""

    cell: Cell
    measure: Measure
    stated: int
    infinite: str = ""

    @property
    def value(self) -> float | None:
        return None if self._diverges else self.measure["value"]

    @property
    def mcse(self) -> float | None:
        return None if self.value is None else self.measure["mcse"]

    @property
    def _diverges(self) -> bool:
        measure = self.measure
        unsettled = measure["counts"].get(Status.UNSETTLED.name, 0)
        unstable = measure["dominated"] or unsettled > _UNSETTLED_SHARE * measure["used"]
        return bool(self.infinite) and unstable

    @property
    def flag(self) -> str:
        measure = self.measure
        notes = [_count_note(Status[name], n, measure) for name, n in measure["counts"].items()]
        if self.infinite:
            notes.insert(0, f"formally infinite: {self.infinite.rstrip('.')}")
        if self._diverges:
            notes.append("no run settles on a value")
        elif measure["value"] is None and (measure["used"] or not notes):
            notes.append(REASONS[Status.NOT_FINITE])
        elif measure["dominated"]:
            notes.append("one replicate carries most of the variance")
        return "; ".join(notes)


def _count_note(status: Status, count: int, measure: Measure) -> str:
    if count == measure["attempted"] and (status >= Status.NO_FAILURES or count == 1):
        return REASONS[status]
    outcome = "left out" if status >= Status.NO_FAILURES else "kept"
    return f"{count} of {measure['attempted']} {outcome}: {REASONS[status]}"


def collect(planned: PlannedStudy) -> list[Result]:
    study, results = planned.study, []
    for scenario, path in zip(study.scenarios, planned.summaries, strict=True):
        measures = {tuple(labels): measure for labels, measure in read_record(Path(path))}
        results += [
            Result(cell, measures[cell[1:6]], scenario.replications, study.infinite.get(cell, ""))
            for cell in scenario.cells()
        ]
    return results


def write_results(path: Path, results: list[Result]) -> None:
    header = (*KEY_COLUMNS, "value", "mcse", "replicates_used", "flag")
    rows = [(*r.cell[:6], r.value, r.mcse, r.measure["used"], r.flag) for r in results]
    write_csv(path, [header, *rows])
