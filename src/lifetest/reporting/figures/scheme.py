"""A diagram of each way in which a life test can stop."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lifetest.censoring.design import DEFAULTS, PRESETS, LifeTest
from lifetest.models.formula import Tree, parse, substitute
from lifetest.reporting.figures import style
from lifetest.reporting.figures.sources import Sources
from lifetest.reporting.labels import symbol
from lifetest.study.figure_plan import FigurePlan
from lifetest.study.scenarios import Scenario


class Moment(NamedTuple):
    """A failure's number or a fixed time, with the name that the study gives it."""

    is_failure: bool
    value: float
    math: str


def _moments(rule: Tree, written: Tree) -> Iterator[Moment]:
    """Walk the rule beside the same rule in the study's own symbols."""
    match rule, written:
        case ["failure", number], ["failure", name]:
            yield Moment(True, number, _math(name, number))
        case [_, *options], [_, *names]:
            for option, name in zip(options, names, strict=True):
                yield from _moments(option, name)
        case float() | int() as time, _:
            yield Moment(False, time, _math(written, time))


def _math(name: Tree, value: float) -> str:
    return (symbol(name).math if isinstance(name, str) else "") or f"{value:g}"


def _stop(rule: Tree, order: tuple[Moment, ...]) -> int:
    """The position in `order` at which the rule stops."""
    match rule:
        case ["min" | "max" as choice, *options]:
            return (min if choice == "min" else max)(_stop(option, order) for option in options)
        case ["failure", number]:
            return [moment[:2] for moment in order].index((True, number))
    return next(i for i, moment in enumerate(order) if moment[:2] == (False, rule))


def stopping_cases(scenario: Scenario) -> list[tuple[tuple[Moment, ...], int]]:
    """For each moment that can stop the test, an order of all the moments in which it does."""
    assert scenario.life_test
    rule, censoring = scenario.life_test["stop"], scenario.settings.censoring
    formulas = DEFAULTS | PRESETS.get(censoring.get("kind", ""), {}) | censoring
    names = {key: parse(formula) for key, formula in formulas.items() if key != "kind" and formula}
    written = substitute(names.get("stop", ["failure", "failures"]), names)
    moments = list({moment[:2]: moment for moment in _moments(rule, written)}.values())
    cases: dict[Moment, tuple[tuple[Moment, ...], int]] = {}
    for order in permutations(sorted(moments, key=lambda moment: not moment.is_failure)):
        kinds = ([m.value for m in order if m.is_failure == kind] for kind in (True, False))
        if all(values == sorted(values) for values in kinds):
            cases.setdefault(order[_stop(rule, order)], (order, _stop(rule, order)))
    return list(cases.values())


def draw_scheme(figure: Figure, plan: FigurePlan, sources: Sources) -> None:
    scenario = plan.subjects[0].scenario
    assert scenario.life_test
    cases = stopping_cases(scenario)
    for number, axes in enumerate(style.panels(figure, len(cases), 1, (7, 1.35))):
        order, stop = cases[number]
        _timeline(axes, order, stop, scenario.life_test)
        condition = " < ".join(map(_label, order))
        axes.set_title(
            f"Case {number + 1}: ${condition}$. The test stops at ${_label(order[stop])}$.",
            loc="left",
        )
    style.legend(figure)


def _label(moment: Moment) -> str:
    return f"x_{{({moment.math})}}" if moment.is_failure else moment.math


def _timeline(axes: Axes, order: tuple[Moment, ...], stop: int, test: LifeTest) -> None:
    early = [(0.5, Moment(True, 1, "1")), (1.0, Moment(True, 2, "2"))]
    placed = [*early, *((2.0 + index, moment) for index, moment in enumerate(order))]
    end, last = 2.0 + stop, placed[-1][0] + 0.6
    axes.plot([0, end], [0, 0], color="black")
    axes.plot([end, last], [0, 0], color=style.GREY, linestyle=":")
    removes = bool(test["removal_probability"] or any(test["removals"]))
    for position, moment in placed:
        seen = position <= end
        if moment.is_failure:
            face, label = (style.COLOURS[0], "failure") if seen else ("white", "failure not seen")
            axes.plot(position, 0, "o", ms=7, color=style.COLOURS[0], mfc=face, label=label)
        else:
            axes.plot(position, 0, "|", ms=14, mew=2, color="black", label="fixed time")
        axes.text(position, -0.3, f"${_label(moment)}$", ha="center", va="top", fontsize=11)
        if removes and moment.is_failure and position < end and moment.value < test["failures"]:
            _arrow(axes, position, f"$R_{{{moment.math}}}$", style.GREY)
    axes.text(1.5, -0.35, r"$\cdots$", ha="center", va="top")
    _arrow(axes, end, "all survivors", style.COLOURS[1])
    axes.set(xlim=(-0.1, last + 0.2), ylim=(-0.95, 1.25))
    axes.set_axis_off()


def _arrow(axes: Axes, position: float, text: str, colour: str) -> None:
    arrow = {"arrowstyle": "<-", "color": colour}
    axes.annotate(
        text, (position, 0.12), (position + 0.15, 0.8), ha="center", color=colour, arrowprops=arrow
    )
