"""A life test's expected information and progress, and the moments at which it may stop."""

from typing import NamedTuple, cast

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.design import Design, tests_of
from lifetest.models.spec.formula import Tree
from lifetest.models.spec.labels import number_label


class Expectation(NamedTuple):
    """The expected results of a life test. The first axis lists plans, or runs of a simulation.

    information: the Fisher information in working coordinates.
    failures, duration: the expected number of failures, and time at which the test stops.
    stops: as [row, moment], the chance that each of the `stopping_moments` ends the test.
    """

    information: Floats
    failures: Floats
    duration: Floats
    stops: Floats


class StoppingMoment(NamedTuple):
    """A moment at which a test may stop: the failure of number `value`, or else that time."""

    is_failure: bool
    value: float

    @property
    def label(self) -> str:
        """The name in the results of the chance of stopping then, such as `stop_at_time(1.5)`."""
        return f"stop_at_{'failure' if self.is_failure else 'time'}({number_label(self.value)})"


def stopping_moments(rule: Tree) -> list[StoppingMoment]:
    """List the distinct times, and then failures, that a stopping rule names, in rising order."""
    match rule:
        case ["failure", number]:
            return [StoppingMoment(True, number)]
        case [_, *options]:
            return sorted({moment for option in options for moment in stopping_moments(option)})
    return [StoppingMoment(False, cast(float, rule))]


def progress_labels(design: Design) -> tuple[str, ...]:
    """Label each test's expected failures, its duration and the chance of each of its stops.

    If there are several tests, each label begins with its group's name.
    """
    tests = tests_of(design)
    return tuple(
        f"{test['groups'][0]}.{label}" if len(tests) > 1 else label
        for test in tests
        for label in (
            "failures",
            "duration",
            *(each.label for each in stopping_moments(test["stop"])),
        )
    )


def latest_times(rule: Tree, numbers: Floats) -> Floats:
    """For each failure's number, the latest time at which the stopping rule lets it be seen."""
    match rule:
        case ["failure", number]:
            return np.where(numbers <= number, np.inf, -np.inf)
        case [choice, *options]:
            choose = np.min if choice == "min" else np.max
            return choose([latest_times(option, numbers) for option in options], axis=0)
    return np.full(len(numbers), rule, dtype=float)
