"""What is expected of one life test."""

from typing import NamedTuple, cast

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.design import Design, tests_of
from lifetest.models.spec.formula import Tree
from lifetest.models.spec.labels import number_label


class Expectation(NamedTuple):
    """The first axis lists plans, or the independent runs of a simulation.

    `information` is in working coordinates. `stops[:, moment]` is the chance that each of
    `stopping_moments` the stopping rule ends the test.
    """

    information: Floats
    failures: Floats
    duration: Floats
    stops: Floats


class StoppingMoment(NamedTuple):
    """A failure's number, or else a time."""

    is_failure: bool
    value: float

    @property
    def label(self) -> str:
        return f"stop_at_{'failure' if self.is_failure else 'time'}({number_label(self.value)})"


def stopping_moments(rule: Tree) -> list[StoppingMoment]:
    match rule:
        case ["failure", number]:
            return [StoppingMoment(True, number)]
        case [_, *options]:
            return sorted({moment for option in options for moment in stopping_moments(option)})
    return [StoppingMoment(False, cast(float, rule))]


def progress_labels(design: Design) -> tuple[str, ...]:
    """For each test in turn, with its group's name if there are several."""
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
    """The time up to which the failure of each number is still seen."""
    match rule:
        case ["failure", number]:
            return np.where(numbers <= number, np.inf, -np.inf)
        case [choice, *options]:
            choose = np.min if choice == "min" else np.max
            return choose([latest_times(option, numbers) for option in options], axis=0)
    return np.full(len(numbers), rule, dtype=float)
