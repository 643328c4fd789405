"""Whole runs of the workflow, cold and on two cores."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measures import Report, Timing, rounded
from lifetest.runner.config import ROOT
from lifetest.study.study import load_study

CORES = 2
_GENERATING = "generating and compiling code"
_REPORTING = "tables, audit, figures and pages"
_STAGES = {
    "mcmc": "MCMC",
    **dict.fromkeys(["samples", "mle", "elicit", "lindley"], "samples, MLE, elicitation, Lindley"),
    **dict.fromkeys(["aggregate", "resummarise"], "aggregation and bootstraps"),
    **dict.fromkeys(["observe", "analyse"], "real data"),
    **dict.fromkeys(["model", "quantities", "prior", "kernel"], _GENERATING),
}


class Cost(NamedTuple):
    """The wall and CPU seconds of a run. `cpu` covers all its processes."""

    wall: float
    cpu: float


def snakemake(folder: Path, **config: object) -> Cost:
    """Run the workflow in `folder` with these settings, and return its cost."""
    command = [sys.executable, "-m", "snakemake", "--cores", str(CORES)]
    command += ["--directory", str(folder)]
    command += ["--config", *(f"{k}={v}" for k, v in config.items())] if config else []
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(f"Error: the workflow failed:\n{log.read()[-2000:]}")
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime)


def _job_costs(folder: Path) -> pd.DataFrame:
    """Read each job's kind, CPU seconds and peak memory from its log."""
    rows = []
    for path in folder.glob("results/**/*.log"):
        log = path.read_text()
        if cost := re.search(r"([\d.]+) of work\npeak memory: (\d+)", log):
            compiling = sum(map(float, re.findall(r"compiled in ([\d.]+)", log)))
            kind = _STAGES.get(log.partition(":")[0], _REPORTING)
            rows.append([kind, float(cost[1]) - compiling, compiling, int(cost[2])])
    return pd.DataFrame(rows, columns=["kind", "seconds", "compiling", "megabytes"])


def time_study(
    report: Report, study: Path, replicate_in_r: Timing, rounds: int, target: float
) -> None:
    """Report the cost of cold runs of a study, which must take `target` times less CPU than R.

    R's time is that of a replicate times their number, with no start-up and no report.
    """
    (scenario,) = load_study(study).scenarios
    costs = [snakemake(Path(f"{study.name}{i}").resolve(), studies=study) for i in range(rounds)]
    wall, cpu = map(Timing, np.array(costs).T)
    in_r = Timing(replicate_in_r.rounds * scenario.replications)
    ratio = in_r.median / cpu.median
    report.table(
        f"A study of {scenario.replications:,} replicates",
        ["study", "R, CPU (s)", "lifetest, CPU (s)", "ratio", "lifetest, wall (s)"],
        [[f"`{study.name}`", in_r.text("s"), cpu.text("s"), rounded(ratio), wall.text("s")]],
    )
    report.at_least(f"`{study.name}`: times less CPU than R", ratio, target)


def time_quick_look(report: Report, rounds: int) -> None:
    """Report the CPU time of a cold run of one paper with 50 replications."""
    # The first run is not counted, since Python then compiles each module to byte code.
    costs = [
        snakemake(Path(f"quick{i}").resolve(), studies="nagy2022", replications=50)
        for i in range(rounds + 1)
    ]
    timing = Timing(np.array([cost.cpu for cost in costs[1:]]))
    report.table("A quick look", ["run", "CPU (s)"], [["`nagy2022`", timing.text("s")]])


def time_full_run(report: Report, rounds: int) -> None:
    """Report the costs of one cold run of the five papers, and of runs with nothing to do."""
    folder = Path("full").resolve()
    _report_stages(report, folder, snakemake(folder).cpu)
    idle = Timing(np.array([snakemake(folder).cpu for _ in range(rounds)]))
    print(f"A run with nothing to do then takes {idle.text('s')} s of CPU.")


def _report_stages(report: Report, folder: Path, seconds: float) -> None:
    """Report where the CPU `seconds` of a full run went, and how much it wrote."""
    jobs = _job_costs(folder)
    kinds = jobs.groupby("kind").agg(
        count=("seconds", "size"), seconds=("seconds", "sum"), megabytes=("megabytes", "max")
    )
    kinds.loc[_GENERATING, "seconds"] += jobs["compiling"].sum()
    rest = seconds - kinds["seconds"].sum()
    rows = [
        [kind, str(count), rounded(spent), str(megabytes)]
        for kind, count, spent, megabytes in kinds.sort_values("seconds")[::-1].itertuples()
    ]
    rows.append(["Snakemake, imports and starting jobs", "", rounded(rest), ""])
    rows.append(["all", str(len(jobs)), rounded(seconds), str(jobs["megabytes"].max())])
    report.table("The five papers", ["work", "jobs", "CPU (s)", "peak memory (MB)"], rows)
    disk = sum(path.stat().st_size for path in folder.glob("re*/**/*") if path.is_file())
    print(f"\nIt wrote {disk / 1e6:.0f} MB.")
