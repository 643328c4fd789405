"""One run of the workflow: its studies, their jobs, and the reports made from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lifetest.errors import InputError
from lifetest.files.job import Job
from lifetest.study.config import RunConfig, read_config
from lifetest.study.keys import digest, file_digest, source_digest
from lifetest.study.plan import Planner
from lifetest.study.study import PUBLISHED_FILE, STUDY_FILE, Study, load_study

# For each report: its path under reports/<study>/, and the study's files that it reads.
REPORTS = {
    "results": ("results.csv", [STUDY_FILE]),
    "tables": ("tables", [STUDY_FILE]),
    "diff": ("diff.csv", [STUDY_FILE, PUBLISHED_FILE]),
}


@dataclass(frozen=True)
class PlannedStudy:
    """A study with the file that summarises each of its scenarios."""

    study: Study
    config: RunConfig
    summaries: list[str]

    @classmethod
    def plan(cls, folder: Path, planner: Planner) -> "PlannedStudy":
        study = load_study(folder)
        summaries = [planner.summary(study.id, scenario).paths[0] for scenario in study.scenarios]
        return cls(study, planner.config, summaries)

    @classmethod
    def of_job(cls, job: Job) -> "PlannedStudy":
        """Plan the study again inside a report's job; it is too large for a command line."""
        config = read_config(job.settings["config"])
        planned = cls.plan(Path(job.settings["folder"]), Planner(config))
        if planned.stamp(job.stage) != job.settings["stamp"]:
            raise InputError(f"{planned.study.folder} or the code changed in mid-run. Run again.")
        return planned

    @property
    def reports(self) -> list[str]:
        return [name for name in REPORTS if name != "diff" or self.study.has_published]

    def output(self, report: str) -> str:
        return f"reports/{self.study.id}/{REPORTS[report][0]}"

    def stamp(self, report: str) -> str:
        """A report's path cannot hold its key, so an empty file does, and the report follows it."""
        files = [file_digest(self.study.folder / name) for name in REPORTS[report][1]]
        key = digest(source_digest(report), self.summaries, files)
        return f"results/current/{self.study.id}/{report}/{key}"

    def is_current(self, report: str) -> bool:
        stamp, output = Path(self.stamp(report)), Path(self.output(report))
        return (
            stamp.exists() and output.exists() and output.stat().st_mtime >= stamp.stat().st_mtime
        )

    def job(self, report: str) -> Job:
        settings = {
            "folder": str(self.study.folder),
            "config": self.config.model_dump(),
            "stamp": self.stamp(report),
        }
        return Job(report, self.study.id, self.output(report), settings)


class Run:
    def __init__(self, config: Mapping[str, Any]) -> None:
        planner = Planner(read_config(config))
        planned = [PlannedStudy.plan(folder, planner) for folder in planner.config.folders()]
        self.studies = {each.study.id: each for each in planned}
        self._jobs = planner.jobs
        for each in planned:
            each.study.check()

    def job(self, key: str, block: str) -> Job:
        return self._jobs[key, block]

    def targets(self, *reports: str) -> list[str]:
        """Stamps are targets too: Snakemake would not remake one for a report that exists."""
        return [
            path
            for planned in self.studies.values()
            for report in planned.reports
            if report in reports or not reports
            for path in (planned.stamp(report), planned.output(report))
        ]
