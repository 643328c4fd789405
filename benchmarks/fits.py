"""One MLE in a block, against maxLik, SciPy and surpyval."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from benchmarks import agreement
from benchmarks.designs import BLOCK, Design
from benchmarks.measures import Report, Timing, rounded
from benchmarks.peers import run_python
from benchmarks.peers.r import ResultsInR
from lifetest.arrays import Floats
from lifetest.inference.mle import fit
from lifetest.methods.backend import compiled_model

_PYTHON_PEERS = ("SciPy", "surpyval")
_PEER_FITS = 12
# The models that those two have, each with the map from our parameters to their shape and scale.
_SHAPE_AND_SCALE: dict[str, Callable[..., list[Floats]]] = {
    "generalized_exponential_scale": lambda alpha, beta: [alpha, beta],
    "generalized_exponential": lambda alpha, rate: [alpha, 1 / rate],
    "new_weibull_pareto": lambda delta, beta, theta: [beta, theta * delta ** (-1 / beta)],
}


def _python_peers(report: Report, design: Design, rounds: int) -> dict[str, Timing]:
    """Time SciPy's and surpyval's fits, if they have the model, and compare them with ours."""
    if not (convert := _SHAPE_AND_SCALE.get(design.model)):
        return {}
    given, rows = design.chain_inputs(), np.arange(_PEER_FITS)
    results = run_python(
        "fit.py",
        design.folder,
        is_weibull=design.model == "new_weibull_pareto",
        start=convert(*design.scenario.truth),
        rounds=rounds,
        **{k: v.swapaxes(0, 1) for k, v in given.problem.samples.take(rows).to_arrays().items()},
    )
    ours = np.transpose(convert(*given.problem.model.to_natural(given.mle.point[rows]).T))
    for name in _PYTHON_PEERS:
        problems = agreement.same_values("an MLE", ours, results[name])
        report.agreement(f"{name} on {design.name}", list(problems))
    return {name: Timing(results[f"{name} seconds"]) for name in _PYTHON_PEERS}


def compare_fits(
    report: Report, designs: Iterable[Design], in_r: Callable[[Design], ResultsInR], rounds: int
) -> None:
    """Report the time of one MLE in each design, beside that of each peer."""
    rows, ratios, names = [], [], ("maxLik", *_PYTHON_PEERS)
    for design in designs:
        peers = {"maxLik": in_r(design).fit} | _python_peers(report, design, rounds)
        problem = design.chain_inputs().problem
        ours = Timing.of(partial(fit, compiled_model(problem), problem.data), rounds, BLOCK)
        ratios.append(min(timing.median for timing in peers.values()) / ours.median)
        theirs = [peers[name].text("ms") if name in peers else "no such model" for name in names]
        rows.append([f"`{design.name}`", *theirs, ours.text("µs"), rounded(ratios[-1])])
    header = ["study", *(f"{name} (ms)" for name in names), "lifetest (µs)", "ratio to the fastest"]
    report.table("An MLE", header, rows)
    report.at_least("an MLE: times faster than the fastest peer, slowest paper", min(ratios), 100)
