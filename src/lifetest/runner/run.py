"""One run of the workflow: its studies, their jobs, and the reports made from them."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from lifetest.errors import Mistakes
from lifetest.files.digests import digest, file_digest
from lifetest.runner.config import RunConfig, read_config
from lifetest.runner.first_answers import Trial, first_answer
from lifetest.runner.job import Job
from lifetest.runner.keys import script_of, source_digest, watched_sources
from lifetest.runner.manifest import is_current, next_revision
from lifetest.runner.plan import Planner, ScenarioPlan
from lifetest.runner.reenactment import ErrataPlan
from lifetest.runner.settings import ReportSettings
from lifetest.study.claims import CLAIMS_FILE, Claim, Pair, read_claims
from lifetest.study.errata import ERRATA_FILE, read_errata, read_gaps
from lifetest.study.scenarios.scenario import Scenario
from lifetest.study.study import PUBLISHED_FILES, STUDY_FILE, load_study


class Report(NamedTuple):
    """Its path under reports/<study>/, and the study's files that it reads besides study.yaml."""

    path: str
    reads: tuple[str, ...] = ()


_AUDIT = (*PUBLISHED_FILES, ERRATA_FILE)
REPORTS = {
    "results": Report("results.csv"),
    "real_data": Report("real_data.csv"),
    "tables": Report("tables"),
    "figures": Report("figures"),
    "diff": Report("diff.csv", _AUDIT),
    "findings": Report("findings.csv", _AUDIT),
    "checks": Report("checks.csv", PUBLISHED_FILES),
    "claims": Report("claims.csv", (*_AUDIT, CLAIMS_FILE)),
    "comparison": Report("comparison", _AUDIT),
    "page": Report("index.html", (*_AUDIT, CLAIMS_FILE)),
}
# Reports over all the studies of a run, with their paths under reports/.
OVERVIEWS = {"index": "index.html", "scoreboard": "README.md", "calibration": "calibration.csv"}

# It stands in for a study in the paths of their stamps.
_ALL_STUDIES = ".all"
_SMALL_RUN = 1_000_000


class Edition(NamedTuple):
    """A report as this run must leave it.

    A report's path is fixed, so Snakemake follows an empty stamp that is named by the `revision`.
    """

    study: str
    name: str
    path: str
    key: str
    revision: int

    @classmethod
    def due(cls, study: str, name: str, path: str, key: str) -> "Edition":
        """The one that is there if it is current, and otherwise a new one."""
        return cls(study, name, path, key, next_revision(Path(path), key))

    @property
    def stamp(self) -> str:
        return f"results/current/{self.study}/{self.name}-{self.revision}"

    @property
    def output(self) -> str:
        """The file that its rule makes. Snakemake may delete that, so it is never a folder."""
        is_folder = not Path(self.path).suffix
        return f"results/current/{self.study}/{self.name}.done" if is_folder else self.path

    @property
    def is_current(self) -> bool:
        return is_current(Path(self.path), self.key)


class PlannedStudy:
    """A study with the jobs that summarise each of its scenarios."""

    def __init__(self, folder: Path, planner: Planner, trial: Trial | None) -> None:
        self.planner, self.config = planner, planner.config
        self.study = load_study(folder, partial(first_answer, self.config.seed, trial))
        self.plans = self._plan(planner, self.study.scenarios)
        # Snakemake asks for these many times over.
        self.cached_inputs, self.key = cache(self._cached_inputs), cache(self._key)
        self.edition = cache(self._edition)
        # These are as they were when the run began.
        self._digest_of = cache(file_digest)

    def _plan(self, planner: Planner, scenarios: list[Scenario]) -> dict[Scenario, ScenarioPlan]:
        return {each: ScenarioPlan(planner, self.study.id, each) for each in scenarios}

    @cached_property
    def errata(self) -> ErrataPlan:
        return ErrataPlan(self.study, self.planner)

    @cached_property
    def claims(self) -> list[tuple[Claim, list[Pair]]]:
        return read_claims(self.study)

    @cached_property
    def fake_paper(self) -> dict[Scenario, ScenarioPlan]:
        """The study's simulations with another seed and its own number of replications."""
        config = self.config.model_copy(update={"seed": self.config.seed + 1, "replications": None})
        return self._plan(self.planner.under(config), [s for s in self.plans if s.is_simulated])

    @property
    def reports(self) -> list[str]:
        study = self.study
        exists = dict.fromkeys(["diff", "checks", "comparison"], study.has_published) | {
            "real_data": any(scenario.data for scenario in study.scenarios),
            "findings": study.has_published and (study.folder / ERRATA_FILE).exists(),
            "claims": (study.folder / CLAIMS_FILE).exists(),
        }
        return [name for name in REPORTS if exists.get(name, True)]

    @property
    def showcase(self) -> Scenario | None:
        """The scenario whose replicates the zip plot shows."""
        return next((scenario for scenario in self.study.scenarios if scenario.is_simulated), None)

    def output(self, report: str) -> str:
        return f"reports/{self.study.id}/{REPORTS[report].path}"

    def _cached_inputs(self, report: str) -> list[str]:
        """The files of the cache that a report reads."""
        plans = [
            p for s, p in self.plans.items() if s.data or report not in ("real_data", "checks")
        ]
        paths = [] if report == "checks" else [plan.summary.paths[0] for plan in plans]
        if report == "checks":
            paths += [
                p
                for plan in self.plans.values()
                for out in plan.generated.values()
                for p in out.paths
            ]
        if ERRATA_FILE in REPORTS[report].reads and report != "claims":
            paths += self.errata.outputs
        if report in ("tables", "page"):
            drawn = (plan for each, plan in self.plans.items() if each.is_drawn_from_data)
            paths += [plan.products["samples"].paths[0] for plan in drawn]
        if report == "findings":
            paths += [path for rest in self.errata.omissions.values() for path in rest.outputs]
        for scenario in self._replayed(report):
            for path in self.plans[scenario].job.input_paths:
                paths += [path, *self.planner.jobs[path].input_paths]
        return list(dict.fromkeys(paths))

    def _replayed(self, report: str) -> Iterator[Scenario]:
        """The scenarios whose stored replicates a report reads, and not just their summaries."""
        if report == "figures":
            yield from (each.scenario for figure in self.study.figures for each in figure.subjects)
            yield from filter(None, [self.showcase])
        if report == "claims":
            yield from (scenario for scenario in self.study.scenarios if scenario.is_simulated)

    @property
    def shown_on_page(self) -> list[str]:
        """The reports that the study's page shows or links to."""
        return [name for name in self.reports if name != "page"]

    def _files(self, report: str) -> dict[str, str]:
        """The digest of each of the study's own files that a report reads."""
        paths = (self.study.folder / name for name in (STUDY_FILE, *REPORTS[report].reads))
        return {str(path): self._digest_of(path) for path in paths}

    def _key(self, report: str) -> str:
        source, files = source_digest(script_of(report)), list(self._files(report).values())
        shown = list(map(self.key, self.shown_on_page)) if report == "page" else []
        return digest(source, self.cached_inputs(report), files, self.config.seed, shown)

    def _edition(self, report: str) -> Edition:
        return Edition.due(self.study.id, report, self.output(report), self.key(report))

    def job(self, report: str) -> Job[ReportSettings]:
        """The job that writes a report."""
        settings = _settings(self.edition(report), self.config, str(self.study.folder))
        watched = watched_sources(script_of(report)) | self._files(report)
        log = f"results/logs/{self.study.id}/{report}.log"
        output = self.output(report)
        return Job(report, report, self.study.id, output, log, settings, watched=watched)


class Run:
    """The plan of a run. Only with a `trial` does planning call the studies' own methods."""

    def __init__(self, config: Mapping[str, Any], trial: Trial | None = None) -> None:
        self.config: RunConfig = read_config(config)
        planner = Planner(self.config)
        self.jobs, self.resources, self._by_key = planner.jobs, planner.resources, planner.by_key
        planned = [PlannedStudy(folder, planner, trial) for folder in self.config.folders()]
        self.edition = cache(self._edition)
        self.studies = {each.study.id: each for each in planned}

    def check(self) -> None:
        """Refuse any mistake in the studies' files."""
        with Mistakes() as mistakes:
            for name, planned in self.studies.items():
                with mistakes.noted(name):
                    planned.study.check()
                with mistakes.noted():
                    # The errata's cells are those of the tables and of published.csv.
                    if mistakes.spare(name):
                        _ = planned.errata, read_gaps(planned.study)
                    else:
                        read_errata(planned.study.folder)
                with mistakes.noted():
                    _ = planned.claims

    def job(self, key: str, part: str | None) -> Job[Any]:
        """By the key in its output's path, and the block that the file is named after."""
        if key not in self._by_key:
            _ = [planned.errata.omissions for planned in self.studies.values()]
        if key not in self._by_key:
            # Only the calibration needs the fake papers, so they are planned on demand.
            _ = [planned.fake_paper for planned in self.studies.values()]
        return next(job for job in self._by_key[key] if part in (None, job.target.stem))

    @property
    def is_small(self) -> bool:
        """Whether the stages other than the costly methods take only minutes in all."""
        scenarios = (each for planned in self.studies.values() for each in planned.study.scenarios)
        sizes = (self.config.replications or s.replications for s in scenarios if s.is_simulated)
        return sum(sizes) <= _SMALL_RUN

    def editions(self, *reports: str) -> list[Edition]:
        """Those of these reports that the studies have, and of these overviews."""
        own = [
            planned.edition(report)
            for planned in self.studies.values()
            for report in planned.reports
            if report in reports
        ]
        return own + [self.edition(name) for name in reports if name in OVERVIEWS]

    @property
    def report_keys(self) -> dict[str, str]:
        """The key of every report that a plain run makes, by its path."""
        return {each.path: each.key for each in self.editions(*REPORTS, "index")}

    @property
    def watched(self) -> dict[str, str]:
        """The digest of each file that decides what a plain run makes, even one that is absent."""
        reports = (planned.job(name) for planned in self.studies.values() for name in REPORTS)
        found: dict[str, str] = {}
        for job in (*reports, self.overview_job("index"), *self.jobs.values()):
            found |= job.watched
        return found

    def overview_inputs(self, name: str) -> list[str]:
        return [path for planned in self.studies.values() for path in _read_by(name, planned)]

    def key(self, name: str) -> str:
        report = "checks" if name == "calibration" else "page"
        keys = {study: planned.key(report) for study, planned in self.studies.items()}
        return digest(source_digest(script_of(name)), keys, self.overview_inputs(name))

    def _edition(self, name: str) -> Edition:
        return Edition.due(_ALL_STUDIES, name, f"reports/{OVERVIEWS[name]}", self.key(name))

    def overview_job(self, name: str) -> Job[ReportSettings]:
        """The job that writes a report over all the studies."""
        edition, watched = self.edition(name), watched_sources(script_of(name))
        settings, log = _settings(edition, self.config), f"results/logs/{name}.log"
        return Job(name, name, "all studies", edition.path, log, settings, watched=watched)


def _settings(edition: Edition, config: RunConfig, folder: str = "") -> ReportSettings:
    return {
        "folder": folder,
        "config": config.model_dump(),
        "key": edition.key,
        "revision": edition.revision,
    }


def _read_by(overview: str, planned: PlannedStudy) -> Iterator[str]:
    if overview != "calibration":
        yield planned.output("page")
    elif planned.study.has_published:
        plans = (*planned.plans.values(), *planned.fake_paper.values())
        yield from (plan.summary.paths[0] for plan in plans)
        yield from planned.cached_inputs("checks")
