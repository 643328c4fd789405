"""Time and memory at ten times the replications, and at ten times the resamples."""

import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

from benchmarks.designs import with_resamples
from benchmarks.measures import Report, rounded
from benchmarks.runs import snakemake
from lifetest.runner.job import Job
from lifetest.runner.run import Run
from lifetest.runner.source_digests import script_of


def _peak_alone(job: Job) -> int:
    """Run a job in a fresh process, and return its peak megabytes.

    A forked job would also count whatever the server has loaded.
    """
    command = [sys.executable, "-P", str(script_of(job.script))]
    log = subprocess.check_output(command, input=job.to_json(), text=True)
    return int(re.findall(r"peak memory: (\d+)", log)[0])


def _peaks(study: str, replications: int) -> pd.Series:
    """The peak megabytes of each report, and of each stage's largest job, in a finished run."""
    run = Run({"studies": [study], "replications": replications})
    run.check()  # This plans the errata's jobs too.
    done = [job for job in run.jobs.values() if job.target.exists()]
    done.sort(key=lambda job: (sum(map(os.path.getsize, job.input_paths)), len(job.replicates)))
    (planned,) = run.studies.values()
    jobs = [*done, *map(planned.job, planned.reports)]
    largest = {job.stage: job for job in jobs}
    return pd.Series({stage: _peak_alone(job) for stage, job in largest.items()})


def _compare(report: Report, what: str, runs: dict[int, tuple[str, int]]) -> None:
    """Report two runs that differ tenfold in `what`. `runs` gives each study and replications."""
    costs, peaks = [], []
    for size, (study, replications) in runs.items():
        folder = Path(f"scaled-{what}{size}").resolve()
        costs.append(snakemake(folder, studies=study, replications=replications))
        with contextlib.chdir(folder):
            peaks.append(_peaks(study, replications))
    rows = [
        ["wall (s)", *(rounded(cost.wall) for cost in costs)],
        ["CPU (s)", *(rounded(cost.cpu) for cost in costs)],
        *([f"`{stage}` (MB)", *(str(peak[stage]) for peak in peaks)] for stage in peaks[0].index),
    ]
    report.table(f"Ten times the {what}", ["", *(f"{size:,}" for size in runs)], rows)
    report.at_most(f"ten times the {what}: times the time", costs[1].cpu / costs[0].cpu, 11)
    report.at_most(f"ten times the {what}: times a job's memory", (peaks[1] / peaks[0]).max(), 1.1)


def time_scaling(report: Report) -> None:
    """Report how time and memory grow with the replications, and with the resamples."""
    _compare(report, "replications", {n: ("nagy2022", n) for n in (1000, 10_000)})
    _compare(report, "resamples", {n: (str(with_resamples(n)), 1000) for n in (1000, 10_000)})
