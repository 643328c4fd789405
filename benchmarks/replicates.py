"""A whole replicate, from the sample to the intervals, against R."""

import statistics
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from benchmarks import agreement
from benchmarks.designs import BLOCK, ESTIMATORS, PAPERS, SIMULATION, Design, draws_of
from benchmarks.measures import Report, Timing, effective_draws, rounded
from benchmarks.peers.r import ResultsInR
from lifetest.files.store import write_arrays
from lifetest.simulation.estimates import Estimates
from lifetest.simulation.job_inputs import JobInputs


def disagreements(design: Design, results: ResultsInR) -> Iterator[str]:
    """Yield each way in which our samples and estimates differ from R's.

    Our estimators run on R's samples, which replace ours in the cache.
    """
    yield from agreement.same_life_test(JobInputs(design.summary).samples, results.samples)
    repeated = results.samples.take(np.arange(BLOCK) % len(results.chains))
    write_arrays(design.job("samples").target, repeated.to_arrays())
    design.run(ESTIMATORS)
    yield from agreement.same_estimates(list(Estimates(design.summary)), results.estimates)


def compare_replicates(
    report: Report, designs: Iterable[Design], in_r: Callable[[Design], ResultsInR], rounds: int
) -> None:
    """Report the time of a whole replicate in each design, beside R's."""
    rows, ratios = [], []
    for design in designs:
        results = in_r(design)
        report.agreement(f"R on {design.name}", list(disagreements(design, results)))
        settings = design.scenario.chain
        our_chains = draws_of(design.chain_inputs(), len(results.chains), settings)
        ours = Timing.of(partial(design.run, SIMULATION), rounds, BLOCK)
        ratio = results.replicate.median / ours.median
        ratios += [ratio] * (design.name in PAPERS)
        rates = [
            effective_draws(chains) * len(design.scenario.priors) / timing.median
            for chains, timing in ((results.chains, results.replicate), (our_chains, ours))
        ]
        times = [results.replicate.text("ms"), ours.text("ms")]
        rows.append([f"`{design.name}`", *times, *map(rounded, [ratio, *rates])])
    header = ["study", "R (ms)", "lifetest (ms)", "ratio"]
    report.table("A whole replicate", [*header, "R (ESS/s)", "lifetest (ESS/s)"], rows)
    mean = statistics.geometric_mean(ratios)
    report.at_least("a replicate: times faster than R, geometric mean", mean, 80)
    report.at_least("a replicate: times faster than R, slowest paper", min(ratios), 15)
