"""Time `lifetest fit` on a small file and on a million rows: python benchmarks/fit_speed.py"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

LINK = ["--link", "scale = exp(b0 + b1 * log(volts))", "--at", "volts=10"]


def write_sample(path: Path, rows: int) -> None:
    """Write a data file of Weibull lifetimes, about a third of them censored."""
    rng = np.random.default_rng(1)
    lifetimes, ends = 1000 * rng.weibull(1.5, rows), rng.uniform(500, 1800, rows)
    table = np.column_stack([np.minimum(lifetimes, ends), lifetimes <= ends])
    np.savetxt(path, table, ["%.6g", "%d"], ",", header="time,status", comments="")


def write_accelerated(path: Path, rows: int) -> None:
    """Write a Weibull data file with a voltage for each unit, so that no rows can be merged."""
    rng = np.random.default_rng(1)
    volts, ends = rng.uniform(20, 40, rows), rng.uniform(500, 1800, rows)
    lifetimes = 1000 * (volts / 30) ** -3 * rng.weibull(1.5, rows)
    table = np.column_stack([np.minimum(lifetimes, ends), lifetimes <= ends, volts])
    np.savetxt(path, table, ["%.6g", "%d", "%.6g"], ",", header="time,status,volts", comments="")


def measure(path: Path, options: list[str]) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes of one whole command."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "lifetest", "fit", str(path), "--distribution", "weibull"]
    process = subprocess.Popen([*command, *options], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("lifetest fit failed")
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return (
        time.perf_counter() - started,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / per_megabyte,
    )


with tempfile.TemporaryDirectory() as folder:
    for size, repeats, options in ((30, 5, []), (1_000_000, 3, []), (1_000_000, 3, LINK)):
        (write_accelerated if options else write_sample)(file := Path(folder, "data.csv"), size)
        seconds, cpu, megabytes = zip(
            *(measure(file, options) for _ in range(repeats)), strict=True
        )
        print(
            f"{size:>9,} rows{', linked' * bool(options)}: {statistics.median(seconds):.1f} s "
            f"({min(seconds):.1f} to {max(seconds):.1f}), {statistics.median(cpu):.1f} s of CPU, "
            f"{max(megabytes):.0f} MB"
        )
