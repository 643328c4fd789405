"""Time `lifetest fit` on a small file and on a million rows: python benchmarks/fit_speed.py"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def write_sample(path: Path, rows: int) -> None:
    """Weibull lifetimes, about a third of them censored."""
    rng = np.random.default_rng(1)
    lifetimes, ends = 1000 * rng.weibull(1.5, rows), rng.uniform(500, 1800, rows)
    table = np.column_stack([np.minimum(lifetimes, ends), lifetimes <= ends])
    np.savetxt(path, table, ["%.6g", "%d"], ",", header="time,status", comments="")


def measure(path: Path) -> tuple[float, float]:
    """Wall seconds and peak megabytes of one whole command."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "lifetest", "fit", str(path), "--distribution", "weibull"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("lifetest fit failed")
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return time.perf_counter() - started, usage.ru_maxrss / per_megabyte


with tempfile.TemporaryDirectory() as folder:
    for size, repeats in ((30, 5), (1_000_000, 3)):
        write_sample(file := Path(folder, "data.csv"), size)
        seconds, megabytes = zip(*(measure(file) for _ in range(repeats)), strict=True)
        print(
            f"{size:>9,} rows: {statistics.median(seconds):.1f} s "
            f"({min(seconds):.1f} to {max(seconds):.1f}), {max(megabytes):.0f} MB"
        )
