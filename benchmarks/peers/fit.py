"""SciPy's and surpyval's MLEs for the samples in FOLDER/task.npz: python fit.py FOLDER

Both are given the model as an exponentiated Weibull, or as a Weibull. SciPy starts at the truth.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import surpyval
from scipy import stats


def with_scipy(failed: Any, left: Any, is_weibull: bool, start: Any) -> Any:
    """SciPy's MLE of the shape and scale, from failure times and withdrawal times (`left`)."""
    data, (shape, scale) = stats.CensoredData(uncensored=failed, right=left), start
    if is_weibull:
        return stats.weibull_min.fit(data, shape, floc=0, scale=scale)[::2]
    return stats.exponweib.fit(data, shape, 1, fc=1, floc=0, scale=scale)[::3]


def with_surpyval(failed: Any, left: Any, is_weibull: bool, start: Any) -> Any:
    """surpyval's MLE of the shape and scale, from failure times and withdrawal times (`left`)."""
    times, counts = np.unique(left, return_counts=True)
    data = {
        "x": np.append(failed, times),
        "c": np.repeat([0, 1], [len(failed), len(times)]),
        "n": np.append(np.ones(len(failed), int), counts),
    }
    if is_weibull:
        return surpyval.Weibull.fit(**data).params[::-1]
    return surpyval.ExpoWeibull.fit(**data, fixed={"beta": 1}).params[::-2]


def main(folder: Path) -> None:
    """Fit every sample with both peers, and save the estimates and the times of a fit."""
    task, results = dict(np.load(folder / "task.npz")), {}
    samples = [
        [np.repeat(times, counts.astype(int)) for times, counts in sample]
        for sample in zip(task["failures"], task["withdrawals"], strict=True)
    ]
    for name, fit in {"SciPy": with_scipy, "surpyval": with_surpyval}.items():
        seconds = []
        for _ in range(task["rounds"] + 1):
            started = time.process_time()
            results[name] = [fit(x, w, task["is_weibull"], task["start"]) for x, w in samples]
            seconds.append((time.process_time() - started) / len(samples))
        results[f"{name} seconds"] = seconds[1:]
    np.savez(folder / "results.npz", allow_pickle=False, **results)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
