"""The plot of `lifetest plan`: each plan's efficiency against its expected duration."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lifetest.planning.search import EvaluatedPlans
from lifetest.reporting.figures.style import COLOURS, GREY, MARKERS, PALE, drawing, legend, panels

# More plans than these are thinned evenly. The line of the best still rests on them all.
_MOST_POINTS = 4000


def save_plans_plot(path: Path, report: Mapping[str, Any], tried: EvaluatedPlans) -> None:
    """Save a plot of every plan tried, by efficiency and duration, with the report's marked.

    `tried.losses` are relative to the best plan's.
    """
    known = np.flatnonzero(np.isfinite(tried.losses + tried.durations))
    order = known[np.argsort(tried.durations[known], kind="stable")]
    durations, efficiencies = tried.durations[order], 100 / tried.losses[order]
    with drawing(path.with_suffix(".png"), [path.suffix]) as figure:
        (axes,), every = panels(figure, 1, 1, (5.6, 3.4)), 1 + len(order) // _MOST_POINTS
        axes.plot(
            durations[::every],
            efficiencies[::every],
            ".",
            color=PALE,
            label="plans tried",
            rasterized=True,
        )
        reach = np.maximum.accumulate(efficiencies)
        axes.step(
            durations, reach, where="post", color=GREY, linewidth=1, label="best in that time"
        )
        for row, colour, marker in zip(report["plans"], COLOURS, MARKERS, strict=False):
            if row["duration"] and row["efficiency"]:
                style = (
                    {"markersize": 11, "fillstyle": "none"}
                    if row["plan"] == "best"
                    else {"markersize": 6}
                )
                axes.plot(
                    row["duration"],
                    100 * row["efficiency"],
                    marker,
                    color=colour,
                    label=row["plan"],
                    **style,
                )
        if limit := report["max_duration"]:
            axes.axvline(limit, color=GREY, linestyle=":", label="limit")
        axes.set(xlabel="expected duration", ylabel="efficiency (%)")
        axes.set_title(f"Plans by {report['criterion']}".replace("$", r"\$"))
        legend(figure)
