"""A distribution as plain data, ready to be keyed and sent to a job."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NotRequired, TypedDict

from lifetest.errors import InputError, located, unknown
from lifetest.models.spec.formula import (
    CONSTANTS,
    DISTRIBUTION_FUNCTIONS,
    NAME,
    QUANTITY_FUNCTIONS,
    Tree,
    check_names,
    evaluate,
    is_number,
    names_in,
    parse,
    substitute,
)
from lifetest.models.spec.infer_support import with_support
from lifetest.models.spec.support import End
from lifetest.models.terms import PLAIN, TERMS

MAX_PARAMETERS = 10
POSITIVE = (0.0, math.inf)
REAL = (-math.inf, math.inf)

# Properties of any distribution, with the name of the argument that each takes.
PROPERTIES = {
    "reliability": "t",
    "hazard": "t",
    "quantile": "p",
    "renyi": "rho",
    "shannon": None,
    "mean": None,
    "cv": None,
}
CLOSED_FORMS = ("quantile", "renyi", "shannon", "mean", "cv")
CRITERIA = ("O1", "O2", "O3", "O4")

NEEDS_FIXED_SUPPORT = "needs a support that no parameter moves. Put a number in that one's place."

_INFINITY = re.compile(r"[-+]?\.?inf(inity)?", re.IGNORECASE)
_RESERVED = {"x", "shannon", "mean", "cv", *CRITERIA}


class Definition(TypedDict):
    """`support` holds every time that any parameters allow. `ends` are those that move.

    `terms` are those of the likelihood, if the data are more than right-censored. A model of
    several `lifetimes` has no `survival` of its own. `lifetimes.py` explains its other keys.
    """

    parameters: list[str]
    bounds: list[Sequence[float]]
    support: Sequence[float]
    survival: NotRequired[Tree]
    closed_forms: dict[str, Tree]
    identified: dict[str, Tree]
    ends: NotRequired[list[End]]
    terms: NotRequired[list[str]]
    lifetimes: NotRequired[list["LifetimeDefinition"]]
    covariates: NotRequired[list[str]]
    conditions: NotRequired[list[list[float]]]


class LifetimeDefinition(TypedDict):
    """`links` give its distribution's parameters, from those of the model and the covariates.

    It is that of a whole unit if it has no `cause`, and no data reach it if it has no `terms`.
    """

    name: str
    group: str
    cause: str
    distribution: Definition
    links: list[Tree]
    terms: list[str]


def define_distribution(
    parameters: Sequence[str],
    cdf: str | None = None,
    survival: str | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    support: Sequence[float | str] | None = None,
    identified: Mapping[str, str] | None = None,
    constants: Mapping[str, float] | None = None,
    **closed_forms: str,
) -> Definition:
    """Check and parse a distribution. `closed_forms` are optional shortcuts, see CLOSED_FORMS.

    `constants` are a scenario's numbers, which any formula may use. The ends of `support` may be
    formulas of the parameters; if it is left out, it is found.
    """
    with located("parameters"):
        _check_parameters(parameters)
    bounds = bounds or {}
    for name, limits in bounds.items():
        with located("bounds"):
            if name not in parameters:
                raise unknown("parameter", name, parameters)
            check_interval(limits)
    if (cdf is None) == (survival is None):
        raise InputError("give exactly one of `cdf` and `survival`.")

    def read(key: str, text: str, argument: str | None = None) -> Tree:
        with located(key):
            own = [*parameters, *filter(None, [argument])]
            taken = (*own, *CONSTANTS)
            numbers = {k: float(v) for k, v in (constants or {}).items() if k not in taken}
            tree = substitute(parse(text), numbers)
            is_compiled = key in ("cdf", "survival", "support")
            functions = DISTRIBUTION_FUNCTIONS if is_compiled else QUANTITY_FUNCTIONS
            check_names(tree, [*own, *numbers], functions)
            return tree

    def read_end(end: float | str) -> Tree:
        is_infinite = isinstance(end, str) and _INFINITY.fullmatch(end.strip())
        if is_infinite:
            return -math.inf if "-" in str(end) else math.inf
        tree = read("support", end) if isinstance(end, str) else float(end)
        # Such a number stands for infinity where that cannot be typed.
        return math.inf * tree if isinstance(tree, float) and abs(tree) >= 1e100 else tree

    declared = None if support is None else list(map(read_end, support))
    if declared is not None and (len(declared) != 2 or all(map(is_number, declared))):
        with located("support"):
            check_interval(declared)

    tail: Tree = ["-", 1.0, read("cdf", cdf, "x")] if cdf else read("survival", survival or "", "x")
    if unused := [name for name in ("x", *parameters) if name not in names_in(tail)]:
        raise InputError(f"the formula does not use '{unused[0]}'. It needs x and every parameter.")
    for key in closed_forms:
        if PROPERTIES[key] in parameters:
            raise InputError(f"{key}: '{PROPERTIES[key]}' is its argument. Rename that parameter.")
    distribution: Definition = {
        "parameters": list(parameters),
        "bounds": [list(bounds.get(name, POSITIVE)) for name in parameters],
        "support": POSITIVE,
        "survival": tail,
        "closed_forms": {
            key: read(key, text, PROPERTIES[key]) for key, text in closed_forms.items()
        },
        "identified": {
            name: read(f"identified.{name}", text) for name, text in (identified or {}).items()
        },
    }
    return with_support(distribution, declared)


def is_one_sample(distribution: Definition) -> bool:
    """Whether its data are one right-censored sample."""
    return "lifetimes" not in distribution and is_right_censored(distribution)


def is_right_censored(distribution: Definition) -> bool:
    owners: Sequence[Any] = distribution.get("lifetimes", [distribution])
    return all(term in PLAIN for owner in owners for term in owner.get("terms", ()))


def has_moving_support(distribution: Definition) -> bool:
    owners = [each["distribution"] for each in distribution.get("lifetimes", [])]
    return any(owner.get("ends") for owner in owners or [distribution])


def with_terms(distribution: Definition, terms: Sequence[str]) -> Definition:
    """Only the terms that are needed get code, since each costs SymPy's time."""
    if not terms:
        return distribution

    def joined(known: Sequence[str]) -> list[str]:
        return [term for term in TERMS if known and term in (*known, *terms)]

    if lifetimes := distribution.get("lifetimes"):
        return distribution | {"lifetimes": [x | {"terms": joined(x["terms"])} for x in lifetimes]}
    return distribution | {"terms": joined(distribution.get("terms", PLAIN))}


def define_truth(
    entry: Mapping[str, str | float], distribution: Definition, numbers: Mapping[str, float]
) -> dict[str, float]:
    """The true value of each parameter, from `entry` or else from the scenario's numbers."""
    parameters = distribution["parameters"]
    for name in entry:
        if name not in parameters:
            raise unknown("parameter", name, parameters)
    truth = {}
    for name, (low, high) in zip(parameters, distribution["bounds"], strict=True):
        with located(name):
            if name not in entry and name not in numbers:
                raise InputError("it has no true value. Give one here, or make it a factor.")
            truth[name] = value = evaluate(entry.get(name, name), numbers)
            if value != numbers.get(name, value):
                raise InputError("a factor of this name has another value. Keep one of the two.")
            if not low < value < high:
                raise InputError(
                    f"{value:g} is out of range. Use one between {low:g} and {high:g}."
                )
    return truth


def _check_parameters(parameters: Sequence[str]) -> None:
    if not 1 <= len(set(parameters)) == len(parameters) <= MAX_PARAMETERS:
        raise InputError(f"list 1 to {MAX_PARAMETERS} different names.")
    for name in parameters:
        check_parameter(name)


def check_parameter(name: str) -> None:
    if not NAME.fullmatch(name) or name in _RESERVED or name in CONSTANTS:
        raise InputError(f"'{name}' cannot name a parameter. Use a word such as alpha.")


def check_interval(limits: Sequence[Any]) -> None:
    if len(limits) != 2 or not limits[0] < limits[1]:
        raise InputError("give [lower, upper] with lower below upper, such as [0, .inf].")
