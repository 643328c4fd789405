"""One Metropolis step, against BlackJAX and against the cost of its `exp` and `log` calls."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from benchmarks import agreement
from benchmarks.designs import Design, draws_of
from benchmarks.measures import Report, Timing, cpu_seconds, effective_draws, rounded
from benchmarks.peers import run_python
from lifetest.files.store import write_checked
from lifetest.inference.kernel import load_kernel
from lifetest.inference.mcmc import (
    STEPS_PER_BATCH,
    ChainSettings,
    chain_groups,
    jump_matrices,
    starting_points,
)
from lifetest.inference.sampler.generate import kernel_source
from lifetest.simd.machine import aligned
from lifetest.simulation.streams import streams

_CHAINS, _STEPS, _BURN_IN = 256, 2048, 200
# The exp and log calls for each failure in one step of the paper's kind, if every call that a move
# leaves unchanged is reused. Withdrawals and parameters need more, which the floor leaves out.
_CALLS = {
    "elsaeed2025": (1, 1),
    "nagy2022": (1, 1),
    "alotaibi2023": (3, 1),
    "eliwa2022": (1, 0),
    "shi2021": (3, 2),
}


def compare_with_blackjax(report: Report, designs: Iterable[Design], rounds: int) -> None:
    """Report the time of a Metropolis step in each design, beside BlackJAX's.

    BlackJAX's random walk moves all parameters at once, so here ours does too.
    """
    rows, ratios, first = [], [], np.arange(_CHAINS)
    for design in designs:
        given, path = design.chain_inputs(), design.folder / "joint" / "kernel.py"
        results = run_python(
            "walk.py",
            design.folder,
            model=design.model,
            hyperparameters=given.density.hyperparameters,
            starts=starting_points(given.density, given.mle, given.mode)[first],
            jumps=jump_matrices(given.mode.covariance[first], is_joint=True),
            steps=_STEPS,
            rounds=rounds,
            **{
                k: v.swapaxes(0, 1)
                for k, v in given.problem.samples.take(first).to_arrays().items()
            },
        )
        theirs = Timing(results["seconds"] / (_CHAINS * _STEPS))
        families = given.density.families
        write_checked(path, kernel_source(design.scenario.distribution, families, "joint"))
        settings = ChainSettings(_STEPS, _BURN_IN, "joint")
        sample = partial(draws_of, given, _CHAINS, settings, load_kernel(path))
        ours = Timing.of(sample, rounds, _CHAINS * _STEPS)
        both = [results["draws"][:, _BURN_IN:].swapaxes(1, 2), sample()]
        for index, name in enumerate(given.problem.model.parameters):
            for statistic in (np.mean, np.std):
                a, b = (statistic(chains[:, index], axis=1) for chains in both)
                problems = agreement.same_mean(f"{statistic.__name__} {name}", b, a, paired=True)
                report.agreement(f"BlackJAX on {design.name}", list(problems))
        ratios.append(theirs.median / ours.median)
        rates = [
            effective_draws(chains) / (_STEPS * timing.median)
            for chains, timing in zip(both, (theirs, ours), strict=True)
        ]
        times = [theirs.text("ns"), ours.text("ns")]
        rows.append([f"`{design.name}`", *times, *map(rounded, [ratios[-1], *rates])])
    header = ["study", "BlackJAX (ns)", "lifetest (ns)", "ratio"]
    report.table("A joint step", [*header, "BlackJAX (ESS/s)", "lifetest (ESS/s)"], rows)
    report.at_least("a step: times faster than BlackJAX, slowest paper", min(ratios), 3)


def _best_rate(function: np.ufunc) -> float:
    """NumPy's seconds for one value of `function`, at the best of several lengths and tries."""
    rates = []
    for size in (1024, 2048, 8192, 32768):
        values, out = aligned(size), aligned(size)
        values[:], calls = np.linspace(0.1, 3, size), range(2**19 // size)

        def repeat(values: object = values, out: object = out, calls: range = calls) -> None:
            for _ in calls:
                function(values, out)

        rates.append(Timing.of(repeat, 10, 2**19).rounds.min())
    return float(min(rates))


def _step_seconds(design: Design) -> tuple[float, float]:
    """The seconds of one Metropolis step, and those of drawing its random numbers."""
    given, first, seconds = design.chain_inputs(), np.arange(_CHAINS), np.zeros(2)
    kernel, generators = (
        load_kernel(given.problem.code("kernel", given.options)),
        streams(0, "", range(_CHAINS)),
    )
    starts = starting_points(given.density, given.mle, given.mode)[first]
    chains = (given.problem.samples.take(first), starts, given.mode.take(first), generators)
    for group in chain_groups(kernel, given.density, *chains, kernel.cpu.lanes):
        draw_noise, walk, _ = group.batch(STEPS_PER_BATCH)
        for _ in range(_STEPS // STEPS_PER_BATCH):
            seconds += cpu_seconds(draw_noise), cpu_seconds(walk)
    noise, step = seconds / (_CHAINS * _STEPS)
    return step, noise


def compare_with_floor(report: Report, designs: Iterable[Design], rounds: int) -> None:
    """Report the time of a step beside its floor: NumPy's time for its `exp` and `log` calls."""
    rows, ratios = [], []
    for design in designs:
        failures = design.chain_inputs().problem.samples.failures.units[:_CHAINS].mean()
        calls = failures * np.array(_CALLS[design.name])
        measured = [
            (calls @ [_best_rate(np.exp), _best_rate(np.log)], *_step_seconds(design))
            for _ in range(rounds)
        ]
        floor, step, noise = map(Timing, np.array(measured).T)
        ratios.append(step.median / floor.median)
        times = [floor.text("ns"), step.text("ns"), rounded(ratios[-1]), noise.text("ns")]
        rows.append([f"`{design.name}`", "{:.0f} + {:.0f}".format(*calls), *times])
    header = ["study", "`exp` + `log`", "floor (ns)", "lifetest (ns)", "ratio"]
    report.table("A step of the paper's kind", [*header, "random numbers (ns)"], rows)
    report.at_most("a step: times the floor, slowest paper", max(ratios), 2.5)
