"""results/index.csv: the files of the cache that each study and scenario uses."""

from collections.abc import Iterator
from pathlib import Path

from lifetest.files.ownership import is_ours
from lifetest.files.store import read_checked, write_checked, write_text
from lifetest.files.tables import csv_text
from lifetest.runner.manifest import publish
from lifetest.runner.plan import ScenarioPlan
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.run import Run

INDEX = Path("results", "index.csv")
_HEADER = "study,section,scenario,errata,stage,prior,path\n"


def write_cache_index(run: Run, parts: Path) -> None:
    """Write results/index.csv, which lists the files of the cache by study and scenario.

    Each study's rows are kept in the folder `parts`, so those of other runs stay in it.
    """
    for name, planned in run.studies.items():
        write_checked(parts / f"{name}.index", csv_text(_rows(planned)))
    rows = map(read_checked, filter(is_ours, sorted(parts.glob("[!.]*.index"))))
    publish(INDEX, lambda path: write_text(path, "".join([_HEADER, *rows])))


def _rows(planned: PlannedStudy) -> Iterator[tuple[str, ...]]:
    """The index's rows for a study's scenarios, and for the re-enactments of its errata."""
    errata = planned.errata
    for plan in planned.plans.values():
        yield from _rows_of(planned, plan, "", [])
    for variant, plan in errata.plans.items():
        summaries = [errata.summaries[variant]] if variant in errata.summaries else []
        yield from _rows_of(planned, plan, ";".join(errata.ids(variant)) or "errata", summaries)


def _rows_of(
    planned: PlannedStudy, plan: ScenarioPlan, errata: str, summaries: list[str]
) -> Iterator[tuple[str, ...]]:
    """The index's rows for one scenario: one for each file."""
    named = {key: product.paths for key, product in plan.products.items()}
    named |= {"aggregate": plan.summary.paths, "resummarise": summaries}
    place = (planned.study.id, plan.scenario.section, plan.scenario.label, errata)
    for key, paths in named.items():
        stage, _, prior = key.partition("/")
        yield from ((*place, stage, prior, path) for path in paths)
