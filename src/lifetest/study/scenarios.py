"""Resolve a study's settings, for one combination of factors, into numbers and trees."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from lifetest.censoring.design import LifeTest, Removals, define_life_test
from lifetest.errors import InputError, located, unknown
from lifetest.inference import methods
from lifetest.inference.losses import Loss, define_loss
from lifetest.inference.priors import ELICITED, Prior, define_marginal
from lifetest.models.definition import Distribution, Quantity, define_distribution, define_quantity
from lifetest.models.formula import (
    NAME,
    Tree,
    evaluate,
    is_number,
    names_in,
    number_label,
    parse,
    substitute,
)
from lifetest.study.cells import Cell, canonical
from lifetest.study.factors import Level, level_label, scenario_label
from lifetest.study.schema import (
    MAX_DRAWS,
    MAX_REPLICATIONS,
    DistributionEntry,
    Settings,
    built_in,
)

Numbers = Mapping[str, float]


@dataclass(frozen=True)
class Scenario:
    section: str
    label: str
    distribution: Distribution
    truth: list[float]
    life_test: LifeTest | None
    quantities: list[Quantity]
    methods: list[str]
    priors: dict[str, Prior]
    losses: list[Loss]
    chain: dict[str, Any]
    level: float
    replications: int

    def cells(self) -> Iterator[Cell]:
        """Every value that the scenario reports, in the order of results.csv."""
        for method, prior, loss in self._estimators():
            for quantity, statistics in self._reported(method):
                for statistic in statistics:
                    yield Cell(self.label, method, prior, loss, quantity, statistic, self.section)

    def _estimators(self) -> Iterator[tuple[str, str, str]]:
        for method in self.methods:
            if method == "elicitation":
                elicited = (name for name, p in self.priors.items() if not p["hyperparameters"])
                yield from ((method, name, "") for name in elicited)
            elif method not in methods.STAGE_OF:
                yield method, "", ""
            else:
                losses = [""] if method in methods.INTERVALS else [x.label for x in self.losses]
                yield from ((method, name, loss) for name in self.priors for loss in losses)

    def _reported(self, method: str) -> Iterator[tuple[str, tuple[str, ...]]]:
        if method == "elicitation":
            names = methods.hyperparameter_names(len(self.distribution["parameters"]))
            yield from ((name, ("estimate",)) for name in names)
            return
        for quantity in self.quantities:
            if quantity["criterion"]:
                if method == "mle":
                    yield quantity["label"], ("mean",)
            elif method == "truth":
                yield quantity["label"], ("estimate",)
            elif method in methods.INTERVALS:
                yield quantity["label"], methods.INTERVAL_MEASURES
            else:
                yield quantity["label"], methods.POINT_MEASURES


def resolve(section: str, factors: Mapping[str, Level], settings: Settings) -> Scenario:
    numbers = _numbers(factors, settings.constants)
    with located("distribution"):
        distribution = _distribution(settings.distribution, factors)
    with located("truth"):
        truth = _truth(settings.truth, distribution, numbers)
    numbers = truth | numbers
    with located("quantities"):
        quantities = _quantities(settings.quantities, distribution, numbers)
    priors = {}
    for name, entry in settings.priors.items():
        with located(f"priors.{name}"):
            priors[name] = _prior(entry, distribution, numbers)
    with located("losses"):
        losses = list(dict.fromkeys(define_loss(text, numbers) for text in settings.losses))
    with located("methods"):
        _check_methods(settings.methods, distribution, quantities, priors, losses)
    with located("level"):
        if not 0 < (level := evaluate(settings.level, numbers)) < 1:
            raise InputError(f"{level:g} is not between 0 and 1. Write 95% as 0.95.")
    draws = _count("chain.draws", settings.chain.draws, numbers, 100, MAX_DRAWS)
    burn_in = _count("chain.burn_in", settings.chain.burn_in, numbers, 0, draws - 50)
    return Scenario(
        section=section,
        label=scenario_label(factors),
        distribution=distribution,
        truth=list(truth.values()),
        life_test=_life_test(settings, factors, numbers) if settings.methods != ["truth"] else None,
        quantities=quantities,
        methods=list(dict.fromkeys(settings.methods)),
        priors=priors,
        losses=losses,
        chain={"draws": draws, "burn_in": burn_in, "update": settings.chain.update},
        level=level,
        replications=_count("replications", settings.replications, numbers, 2, MAX_REPLICATIONS),
    )


def _numbers(factors: Mapping[str, Level], constants: Mapping[str, str]) -> dict[str, float]:
    """The numeric factors and the constants, which may use each other in any order."""
    numbers = {name: level for name, level in factors.items() if not isinstance(level, str)}
    needs = {}
    for name, formula in constants.items():
        with located(f"constants.{name}"):
            if name in factors:
                raise InputError("a factor has this name too. Rename one.")
            needs[name] = names_in(parse(formula)) & constants.keys()
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as cycle:
        raise InputError(f"constants.{cycle.args[1][0]}: it needs itself. Give a number.") from None
    for name in order:
        with located(f"constants.{name}"):
            numbers[name] = evaluate(constants[name], numbers)
    return numbers


def _count(key: str, formula: str, numbers: Numbers, low: int, high: int) -> int:
    with located(key):
        value = evaluate(formula, numbers)
        if not (low <= value <= high and value.is_integer()):
            raise InputError(f"{value:g} is out of range. Use a whole number from {low} to {high}.")
    return int(value)


def _distribution(entry: DistributionEntry | None, factors: Mapping[str, Level]) -> Distribution:
    if entry is None:
        raise InputError("this key is missing. Name a built-in one, such as weibull.")
    if entry.by is not None:
        if entry.by not in factors:
            raise unknown("factor", entry.by, factors)
        entry = DistributionEntry(**built_in(level_label(factors[entry.by])))
    return define_distribution(**entry.model_dump(exclude_none=True))


def _truth(
    entry: Mapping[str, str], distribution: Distribution, numbers: Numbers
) -> dict[str, float]:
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


def _life_test(settings: Settings, factors: Mapping[str, Level], numbers: Numbers) -> LifeTest:
    censoring = dict(settings.censoring)
    kind = censoring.pop("kind", None)
    with located("removals"):
        removals = _removals(settings.removals, factors)
    return define_life_test(kind, censoring, removals, numbers)


def _removals(entry: Any, factors: Mapping[str, Level]) -> Removals | None:
    if isinstance(entry, dict) and any(isinstance(plan, dict | list) for plan in entry.values()):
        plans = {level_label(scheme): plan for scheme, plan in entry.items()}
        if "scheme" not in factors:
            raise InputError("they are listed by scheme. Add the factor `scheme` to the scenarios.")
        if (scheme := level_label(factors["scheme"])) not in plans:
            raise unknown("scheme", scheme, plans)
        entry = plans[scheme]
    if isinstance(entry, dict):
        return {str(where): str(count) for where, count in entry.items()}
    if entry is not None and not isinstance(entry, list):
        raise InputError("write a mapping such as {1: n - m}, or a list with one for each failure.")
    return None if entry is None else list(map(str, entry))


def _quantities(
    entries: list[dict[str, str]], distribution: Distribution, numbers: Numbers
) -> list[Quantity]:
    parameters = distribution["parameters"]
    known: dict[str, Tree] = {k: v for k, v in numbers.items() if k not in parameters}
    quantities: dict[str, Quantity] = {}
    pairs = [pair for entry in entries for pair in entry.items()]
    for name, formula in pairs or [("", parameter) for parameter in parameters]:
        label = name or _quantity_label(formula, known)
        with located(label):
            if label in quantities:
                raise InputError("it is listed twice. Keep one.")
            quantities[label] = define_quantity(label, formula, distribution, known)
        if NAME.fullmatch(name) and not quantities[label]["criterion"]:
            known[name] = quantities[label]["formula"]
    return list(quantities.values())


def _quantity_label(formula: str, known: Mapping[str, Tree]) -> str:
    """reliability(t) is labelled by the value of t."""
    match substitute(parse(formula), known):
        case [str(function), argument] if is_number(argument):
            return f"{function}({number_label(argument)})"
    return canonical(formula)


def _prior(entry: Mapping[str, str], distribution: Distribution, numbers: Numbers) -> Prior:
    parameters, bounds = distribution["parameters"], distribution["bounds"]
    if entry == {"*": ELICITED}:
        if distribution["identified"] or any(low < 0 for low, _ in bounds):
            raise InputError("only positive, identifiable parameters can be elicited. State it.")
        return {"families": ["gamma"] * len(parameters), "hyperparameters": None}
    for name in entry:
        if name not in (*parameters, "*"):
            raise unknown("parameter", name, parameters)
    marginals = []
    for name, limits in zip(parameters, bounds, strict=True):
        with located(name):
            if (text := entry.get(name, entry.get("*"))) is None:
                raise InputError("it has no prior. Add one, such as gamma(2, 1).")
            marginals.append(define_marginal(text, limits, numbers))
    return {"families": [m[0] for m in marginals], "hyperparameters": [m[1] for m in marginals]}


def _check_methods(
    names: list[str],
    distribution: Distribution,
    quantities: list[Quantity],
    priors: Mapping[str, Prior],
    losses: list[Loss],
) -> None:
    if not names:
        raise InputError("the list is empty. Name at least one, such as mle.")
    for name in names:
        stage = methods.STAGE_OF.get(name)
        if stage and not priors:
            raise InputError(f"{name} needs a prior. Add `priors`.")
        if name == stage and not losses:
            raise InputError(f"{name} needs a loss. Add one to `losses`.")
        if name not in ("mle", "elicitation") and all(q["criterion"] for q in quantities):
            raise InputError(f"{name} does not apply to O1 to O4. Add another quantity.")
        if stage == "quadrature" and len(distribution["parameters"]) > 3:
            raise InputError(f"{name} takes at most three parameters. Use mcmc.")
        if name == "elicitation" and all(prior["hyperparameters"] for prior in priors.values()):
            raise InputError("elicitation needs a prior that is `elicited`. Add one.")
