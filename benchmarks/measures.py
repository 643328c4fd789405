"""Timings with their spread, and the report that sets them beside their targets."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from arviz_stats.base import array_stats

from lifetest.arrays import Floats

_UNITS = {"s": 1, "ms": 1e3, "µs": 1e6, "ns": 1e9}


def rounded(number: float) -> str:
    """Format a figure: whole from 100 up, three digits from 10 up, and two below that."""
    return f"{number:,.0f}" if number >= 99.5 else f"{number:#.{3 if number >= 9.95 else 2}g}"


@dataclass(frozen=True)
class Timing:
    """The seconds that some work took, with one figure for each round."""

    rounds: Floats

    @classmethod
    def of(cls, work: Callable[[], object], rounds: int, units: float) -> "Timing":
        """Run `work` for so many rounds, and time one of the `units` that it does, in CPU time."""
        return cls(np.array([cpu_seconds(work) for _ in range(rounds)]) / units)

    @property
    def median(self) -> float:
        """The median of the rounds, in seconds."""
        return float(np.median(self.rounds))

    def text(self, unit: str) -> str:
        """Format the rounds as "median (least-most)" in a unit such as "ms"."""
        figures = np.quantile(self.rounds, [0.5, 0, 1]) * _UNITS[unit]
        return "{} ({}-{})".format(*map(rounded, figures))


def cpu_seconds(work: Callable[[], object]) -> float:
    """The CPU time that this process spends on one call of `work`."""
    started = time.process_time()
    work()
    return time.process_time() - started


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Hold this process, and those that it starts, to so many cores."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def effective_draws(chains: Floats) -> float:
    """The mean over chains[chain, parameter, step] of the slowest parameter's bulk ESS."""
    sizes = [[array_stats.ess(each[None], method="bulk") for each in chain] for chain in chains]
    return float(np.min(sizes, axis=1).mean())


@dataclass
class Report:
    """The benchmark's output: it prints Markdown, and collects failed targets and checks."""

    failures: list[str] = field(default_factory=list)
    _targets: list[list[str]] = field(default_factory=list)

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Print a Markdown table under a heading."""
        lines = ["| " + " | ".join(row) + " |" for row in (header, *rows)]
        lines.insert(1, "|---|" + "--:|" * (len(header) - 1))
        print(f"\n### {title}\n", *lines, sep="\n", flush=True)

    def agreement(self, what: str, problems: Sequence[str]) -> None:
        """Record each disagreement with the peer `what` as a failure."""
        self.failures += [f"{what} disagrees: {problem}" for problem in problems]

    def at_least(self, measure: str, value: float, target: float) -> None:
        """Record a measure that must reach its target."""
        self._target(measure, value, f"at least {target:g}", value >= target)

    def at_most(self, measure: str, value: float, target: float) -> None:
        """Record a measure that must not exceed its target."""
        self._target(measure, value, f"at most {target:g}", value <= target)

    def _target(self, measure: str, value: float, target: str, is_met: bool) -> None:
        figure = f"{value:.2f}" if value < 2 else rounded(value)
        self._targets.append([measure, figure, target, "yes" if is_met else "NO"])
        self.failures += [] if is_met else [f"{measure} is {figure}, not {target}"]

    def close(self) -> None:
        """Print the table of targets, if there are any."""
        if self._targets:
            self.table("Targets", ["measure", "found", "target", "met"], self._targets)
