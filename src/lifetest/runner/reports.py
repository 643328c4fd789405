"""What every report's job does around its own writing."""

from collections.abc import Callable
from pathlib import Path

from lifetest.errors import InputError
from lifetest.runner.job import Job
from lifetest.runner.manifest import publish, withdraw
from lifetest.runner.run import REPORTS, PlannedStudy, Run
from lifetest.runner.settings import ReportSettings

ReportJob = Callable[[Job[ReportSettings]], None]

# The plan that a server has made for the jobs that fork from it.
_PREPARED: list[Run] = []


def prepare(job: Job[ReportSettings], shared: Callable[[PlannedStudy], object] | None) -> None:
    """In the server, do once what several reports need. `shared` must keep its own results."""
    if not _PREPARED:
        _PREPARED.append(Run(job.settings["config"]))
    (run,) = _PREPARED
    for planned in [_planned(job)] if job.stage in REPORTS else run.studies.values():
        planned.key(job.stage if job.stage in REPORTS else "page")
        if shared and planned.study.has_published:
            shared(planned)


def _planned(job: Job[ReportSettings]) -> PlannedStudy:
    """A plan is too large to be passed on, so without a server the job makes it again."""
    folder = job.settings["folder"]
    run = _PREPARED[0] if _PREPARED else Run(job.settings["config"] | {"studies": [folder]})
    return run.studies[Path(folder).name]


def study_report(write: Callable[[Path, PlannedStudy], None]) -> ReportJob:
    def work(job: Job[ReportSettings]) -> None:
        planned = _planned(job)
        _publish(job, planned.key(job.stage), lambda path: write(path, planned))
        for obsolete in REPORTS.keys() - set(planned.reports):
            withdraw(Path(planned.output(obsolete)))

    return work


def overview_report(write: Callable[[Path, Run], None]) -> ReportJob:
    def work(job: Job[ReportSettings]) -> None:
        run = _PREPARED[0] if _PREPARED else Run(job.settings["config"])
        _publish(job, run.key(job.stage), lambda path: write(path, run))

    return work


def _publish(job: Job[ReportSettings], key: str, write: Callable[[Path], None]) -> None:
    if key != job.settings["key"]:
        raise InputError("a study or the code changed during this run. Run it again.")
    publish(job.target, write, key, job.settings["revision"])
