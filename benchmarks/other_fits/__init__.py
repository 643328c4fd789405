"""Fits in a block by spacings, of two groups and with a stress, against maxLik and survreg."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import agreement
from benchmarks.designs import BLOCK, Design
from benchmarks.measures import Report, Timing, rounded
from benchmarks.peers.r import run_script
from lifetest.arrays import Floats
from lifetest.censoring.observations import as_observations
from lifetest.methods.protocol import fitted_of
from lifetest.simulation.job_inputs import MethodInputs

# Each study, with its method and its peer.
STUDIES = {
    "spacings": ("mps", "maxLik"),
    "two_groups": ("mle", "maxLik"),
    "stress": ("mle", "survreg"),
}


def design_of(name: str) -> Design:
    """The design of one of `STUDIES`, with its samples drawn and fitted."""
    return Design(Path(__file__).with_name(name))


def _inputs(design: Design) -> MethodInputs:
    return MethodInputs(design.job(STUDIES[design.name][0]))


def fitted_in_r(design: Design, rounds: int, count: int) -> tuple[Timing, Floats]:
    """Fit the first `count` samples in R, and return the time of a fit and the results.

    The results are [sample, number]: the estimates, and then their standard errors.
    """
    seen = as_observations(_inputs(design).observed).take(np.arange(count))
    columns = {
        "replicate": np.indices(seen.counts.shape)[0],
        "time": seen.lower,
        "failed": np.isfinite(seen.upper),
        "count": seen.counts,
        "group": seen.group,
    }
    rows = pd.DataFrame({name: each[seen.counts > 0] for name, each in columns.items()})
    rows.to_csv(design.folder / "samples.csv", index=False)
    task = {"name": design.name, "truth": design.scenario.truth, "rounds": rounds}
    seconds, estimates = run_script("other_fits.R", design.folder, task, "seconds", "estimates")
    return Timing(seconds["fit"].to_numpy()), estimates.to_numpy()


def disagreements(design: Design, theirs: Floats) -> Iterator[str]:
    """Yield each way in which our estimates and standard errors differ from R's."""
    point, se = fitted_of(design.answer(STUDIES[design.name][0]))
    ours = np.hstack([point.values[..., 0], se])[: len(theirs)]
    for index, both in enumerate(zip(ours.T, theirs.T, strict=True)):
        yield from agreement.same_values(f"number {index + 1} of a fit", *both)


def compare(report: Report, rounds: int) -> None:
    """Report the time of one fit in each of `STUDIES`, beside that of its peer."""
    rows = []
    for name, (method, peer) in STUDIES.items():
        theirs, estimates = fitted_in_r(design := design_of(name), rounds, 100)
        report.agreement(f"{peer} on {name}", list(disagreements(design, estimates)))
        ours = Timing.of(partial(design.run, [method]), rounds, BLOCK)
        ratio = rounded(theirs.median / ours.median)
        rows.append([f"`{name}`", f"`{peer}`", theirs.text("ms"), ours.text("µs"), ratio])
    report.table("Other fits", ["study", "peer", "R (ms)", "lifetest (µs)", "ratio"], rows)
