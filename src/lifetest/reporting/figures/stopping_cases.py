"""The orders in which a life test's named failures and times can come, and where each stops it."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from lifetest.censoring.design import LifeTest, has_random_removals, most_failures
from lifetest.censoring.schemes.presets import formulas_of
from lifetest.models.spec.formula import Tree, parse, substitute
from lifetest.reporting.labels import symbol
from lifetest.study.format.design_schema import CensoringEntry

# With more orders than these, one is shown for each milestone that can stop the test.
_MOST_ORDERS = 10


class Milestone(NamedTuple):
    """A failure's number or a fixed time at which a test may stop, or its removals cease.

    `math` is the name that the study gives it, as TeX.
    """

    is_failure: bool
    value: float
    math: str


class StoppingCase(NamedTuple):
    """One order in which a test's milestones can come. The test then stops at `order[stop]`."""

    order: tuple[Milestone, ...]
    stop: int


def stopping_cases(test: LifeTest, censoring: CensoringEntry) -> list[StoppingCase]:
    """The orders in which a test's milestones can come, each with the one that stops it.

    Of too many orders, one is kept for each milestone that can stop the test.
    """
    milestones = sorted({each[:2]: each for each in _milestones(test, censoring)}.values())
    times, failures = ([m for m in milestones if m.is_failure == kind] for kind in (False, True))
    is_few = math.comb(len(milestones), len(times)) <= _MOST_ORDERS
    orders = _every_order(failures, times) if is_few else _around_each(failures, times)
    cases = [StoppingCase(order, _stopping_place(test["stop"], order)) for order in orders]
    return cases if is_few else list({case.order[case.stop]: case for case in cases}.values())


def withdraws(test: LifeTest) -> bool:
    """Whether a test can remove units before it ends."""
    return has_random_removals(test) or "optimal" in test or any(test["removals"])


def _milestones(test: LifeTest, censoring: CensoringEntry) -> Iterator[Milestone]:
    """The milestones of the stopping rule, and those at which removals cease."""
    written: dict[str, Tree] = {}
    formulas = formulas_of(censoring.kind, censoring.given)
    if test["failures"] == test["units"] and not censoring.kind:
        formulas["failures"] = censoring.given.get("failures", "units")
    for key in sorted(formulas, key=lambda key: key == "stop"):
        written[key] = substitute(parse(formulas[key]), written) if formulas[key] else ""
    if withdraws(test) and test["failures"] <= most_failures(test):
        yield Milestone(True, test["failures"], _math(written["failures"], test["failures"]))
    if (until := test["removals_until"]) < math.inf:
        yield Milestone(False, until, _math(written["removals_until"], until))
    yield from _in_rule(test["stop"], written["stop"])


def _in_rule(rule: Tree, written: Tree) -> Iterator[Milestone]:
    """The milestones of a stopping rule, named from the same rule in the study's own symbols."""
    match rule, written:
        case ["failure", number], ["failure", name]:
            yield Milestone(True, number, _math(name, number))
        case [_, *options], [_, *names]:
            for option, name in zip(options, names, strict=True):
                yield from _in_rule(option, name)
        case float() | int() as time, _:
            yield Milestone(False, time, _math(written, time))


def _math(name: Tree, value: float) -> str:
    """A milestone's symbol as TeX, or its value if it has none."""
    return (symbol(name).math if isinstance(name, str) else "") or f"{value:g}"


def _every_order(
    failures: list[Milestone], times: list[Milestone]
) -> Iterator[tuple[Milestone, ...]]:
    """Every interleaving of the failures and the times."""
    places = range(len(failures) + len(times))
    for chosen in combinations(places, len(failures)):
        queues = iter(times), iter(failures)
        yield tuple(next(queues[place in chosen]) for place in places)


def _around_each(
    failures: list[Milestone], times: list[Milestone]
) -> Iterator[tuple[Milestone, ...]]:
    """Orders that put each milestone after every number of those of the other kind.

    Whether a milestone stops the test depends only on which others precede it.
    """
    for same_kind, others in ((failures, times), (times, failures)):
        for place in range(len(same_kind)):
            for count in range(len(others) + 1):
                yield (*same_kind[:place], *others[:count], *same_kind[place:], *others[count:])


def _stopping_place(rule: Tree, order: tuple[Milestone, ...]) -> int:
    """The place in this order at which the rule stops the test."""
    match rule:
        case ["min" | "max" as choice, *options]:
            return (min if choice == "min" else max)(
                _stopping_place(option, order) for option in options
            )
        case ["failure", number]:
            return [milestone[:2] for milestone in order].index((True, number))
    return next(i for i, milestone in enumerate(order) if milestone[:2] == (False, rule))
