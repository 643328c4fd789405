"""A distribution as plain data, ready to be keyed and sent to a job."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NotRequired, TypedDict

from lifetest.errors import InputError, located, unknown
from lifetest.models.spec.formula import (
    CONSTANTS,
    NAME,
    Tree,
    evaluate,
)
from lifetest.models.spec.support import End
from lifetest.models.terms import RIGHT_CENSORED, TERMS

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


def is_one_sample(distribution: Definition) -> bool:
    """Whether its data are one right-censored sample."""
    return "lifetimes" not in distribution and is_right_censored(distribution)


def is_right_censored(distribution: Definition) -> bool:
    owners: Sequence[Any] = distribution.get("lifetimes", [distribution])
    return all(term in RIGHT_CENSORED for owner in owners for term in owner.get("terms", ()))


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
    return distribution | {"terms": joined(distribution.get("terms", RIGHT_CENSORED))}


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


def check_parameter(name: str) -> None:
    if not NAME.fullmatch(name) or name in _RESERVED or name in CONSTANTS:
        raise InputError(f"'{name}' cannot name a parameter. Use a word such as alpha.")


def check_interval(limits: Sequence[Any]) -> None:
    if len(limits) != 2 or not limits[0] < limits[1]:
        raise InputError("give [lower, upper] with lower below upper, such as [0, .inf].")
