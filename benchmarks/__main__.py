"""Measure lifetest beside its peers, and print the figures as Markdown."""

import argparse
import contextlib
import platform
import re
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import fits, peers, replicates, runs, steps
from benchmarks.designs import MODELS, PAPERS, USER_STUDY, Design
from benchmarks.measures import Report, on_cores
from benchmarks.peers.r import FoundInR, run_in_r
from lifetest.simd.machine import this_cpu

PARTS = ("replicate", "step", "mle", "study", "full", "scaling")
_ROUNDS, _REPLICATES_IN_R, _COLD_ROUNDS = 5, 8, 3


def measure(report: Report, parts: list[str]) -> None:
    design = cache(Design)

    @cache
    def in_r(name: str) -> FoundInR:
        with on_cores(1):
            return run_in_r(design(name), _ROUNDS, _REPLICATES_IN_R)

    with on_cores(1):
        if "replicate" in parts:
            replicates.compare_replicates(report, map(design, MODELS), in_r, _ROUNDS)
        if "step" in parts:
            steps.compare_with_blackjax(report, map(design, PAPERS), _ROUNDS)
            steps.compare_with_floor(report, map(design, PAPERS), _ROUNDS)
        if "mle" in parts:
            fits.compare_fits(report, map(design, PAPERS), in_r, _ROUNDS)
    with on_cores(runs.CORES):
        if "study" in parts:
            runs.time_user_study(report, in_r(USER_STUDY.name).replicate, _COLD_ROUNDS)
        if "full" in parts:
            runs.time_full_run(report, _ROUNDS)
        if "scaling" in parts:
            runs.time_scaling(report, "nagy2022", 1000)


def describe_machine() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cpu = f"{name[1] if name else platform.machine()} ({this_cpu().name}, {this_cpu().lanes} lanes)"
    versions = [f"Python {platform.python_version()}", f"NumPy {np.__version__}"]
    return ", ".join([cpu, *versions, peers.python_versions()])


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="some parts")
    parts, report = parser.parse_args().only, Report()
    if sys.platform != "linux":
        sys.exit("Error: the benchmark pins processes to cores, which needs Linux.")
    print(describe_machine())
    if {"replicate", "mle", "study"} & set(parts):
        print(peers.r_versions())
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        np.errstate(all="ignore"),
    ):
        measure(report, parts)
    report.close()
    if report.failures:
        sys.exit("\n".join(["", *report.failures]))
    print("\nEvery peer that ran agrees with lifetest.")


main()
