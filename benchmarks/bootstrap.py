"""Time 1000 replicates with 1000 resamples each: python -m benchmarks.bootstrap [NAME ...]"""

import contextlib
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.measures import Report, rounded
from lifetest.runner.run import Run
from lifetest.simulation.replay import run_in_process

_SHARED = """\
methods: [bootstrap_percentile, bootstrap_t, bootstrap_normal, bias_corrected]
bootstrap: {resamples: 1000}
replications: 1000
"""
SCENARIOS = {
    "exponential": """\
distribution: exponential
truth: {rate: 2}
censoring: type2
scenarios: [{n: 20, m: 10}]
""",
    "weibull": """\
distribution: weibull
truth: {shape: 1.5, scale: 2}
censoring: progressive_type2
removals: {binomial: 0.2}
scenarios: [{n: 40, m: 20}]
quantities: [shape, scale, reliability(1), hazard(1)]
""",
    "formula": """\
distribution: {parameters: [beta, lambda], cdf: 2^(1 - exp(-lambda * x^beta)) - 1}
truth: {beta: 1.5, lambda: 1}
censoring: adaptive_type2_progressive
removals: {1: n - m}
scenarios: [{n: 60, m: 40, T: 1}]
quantities: [beta, lambda, reliability(0.5), hazard(0.5)]
""",
}
MOST_SECONDS, MOST_MEGABYTES = 120, 500


def measure(name: str) -> tuple[float, float]:
    """The CPU seconds of all the scenario's jobs, and the peak megabytes of their process."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        np.errstate(all="ignore"),
    ):
        Path(name).mkdir()
        Path(name, "study.yaml").write_text(SCENARIOS[name] + _SHARED, "utf-8")
        started, run = time.process_time(), Run({"studies": [name], "block_size": 1000})
        # They are listed after their inputs.
        for job in run.jobs.values():
            run_in_process(job)
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte
    return time.process_time() - started, peak


def main() -> None:
    """Time each named scenario in a process of its own, and fail on a missed target."""
    report, rows = Report(), []
    for name in sys.argv[1:] or SCENARIOS:
        with ProcessPoolExecutor(1) as process:
            seconds, megabytes = process.submit(measure, name).result()
        rows.append([name, rounded(seconds), rounded(megabytes)])
        report.at_most(f"{name}: core-seconds", seconds, MOST_SECONDS)
        report.at_most(f"{name}: MB", megabytes, MOST_MEGABYTES)
    report.table("A million resamples", ["scenario", "CPU (s)", "peak (MB)"], rows)
    report.close()
    sys.exit("\n".join(report.failures) or None)


if __name__ == "__main__":
    main()
