"""Describe a study's design in words: data generation, estimands and methods."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lifetest.models.spec.labels import number_label
from lifetest.reporting.labels import estimator_name, label_of, scenario_name, symbol
from lifetest.reporting.pages.generation import model_facts, scheme_facts
from lifetest.simulation.results import Result
from lifetest.study.scenarios.method_names import OWN_CODE
from lifetest.study.scenarios.scenario import Scenario
from lifetest.study.study import Study


class SectionFacts(NamedTuple):
    """`facts` pairs each heading with its distinct values among the section's scenarios."""

    name: str
    facts: list[tuple[str, list[str]]]
    scenarios: list[str]


class Trouble(NamedTuple):
    """How often one estimator of a section has no value, or a flagged one, for one reason."""

    section: str
    estimator: str
    quantities: str
    reason: str
    outcome: str
    estimates: int
    attempted: int


def sections(study: Study, replications: int | None) -> Iterator[SectionFacts]:
    groups = defaultdict(list)
    for scenario in study.scenarios:
        groups[scenario.section].append(scenario)
    for name, scenarios in groups.items():
        facts: dict[str, dict[str, None]] = defaultdict(dict)
        for scenario in scenarios:
            for heading, text in _facts(scenario, replications):
                facts[heading][text] = None
        listed = [(heading, list(texts)) for heading, texts in facts.items() if any(texts)]
        yield SectionFacts(name, listed, [scenario_name(scenario.label) for scenario in scenarios])


def _facts(scenario: Scenario, replications: int | None) -> Iterator[tuple[str, str]]:
    settings, parameters = scenario.settings, scenario.distribution["parameters"]
    yield from model_facts(scenario)
    if scenario.data:
        yield "Data", f"{scenario.data.name}. {settings.credit}"
        yield "Notes on the data", " ".join(scenario.data_notes)
    else:
        values = zip(parameters, scenario.truth, strict=True)
        yield "True values", ", ".join(f"{symbol(n).text} = {number_label(v)}" for n, v in values)
    if scenario.life_test:
        yield from scheme_facts(scenario)
    yield "Estimands", _names(symbol(quantity["label"]).text for quantity in scenario.quantities)
    yield "Methods", _names(_method(scenario, label) for label in scenario.methods)
    if any(call.prior for call in scenario.calls):
        for label, prior in scenario.priors.items():
            marginals = (
                f"{symbol(name).text} ~ {family}({_names(map(number_label, numbers))})"
                for name, family, numbers in zip(
                    parameters, prior["families"], prior["hyperparameters"] or [], strict=False
                )
            )
            joint = [f"density ∝ {prior['text']}"] if "text" in prior else []
            stated = [*joint, *(each for each in marginals if not (joint and "~ flat" in each))]
            yield "Priors", f"{label}: {_names(stated) or 'gammas elicited from the MLEs'}"
        yield "Losses", _names(symbol(loss.label).text for loss in scenario.losses)
    if scenario.uses("mcmc"):
        chain = scenario.chain
        update = chain.update.replace("_", " ")
        yield "Chain", f"{chain.draws:,} draws with a burn-in of {chain.burn_in:,}, {update}"
    if scenario.is_simulated:
        measures = (label_of("statistic", name).text for name in scenario.measures or [])
        yield "Measures", _names(measures)
        yield "Replications", f"{replications or scenario.replications:,}"


def _method(scenario: Scenario, label: str) -> str:
    """A paper's own name comes with the method that was run for it."""
    name = scenario.registered(label)
    behind = (
        f"{name} of {OWN_CODE}" if name in scenario.own_shapes else label_of("method", name).text
    )
    return behind if name == label else f"{label} (computed as {behind})"


def _names(names: Iterable[str]) -> str:
    return ", ".join(names)


def troubles(results: Sequence[Result]) -> list[Trouble]:
    """Counts of estimates, each a replicate of one quantity in one scenario."""
    counts: Counter[tuple[str, str, str, str]] = Counter()
    quantities: dict[tuple[str, str, str, str], dict[str, None]] = defaultdict(dict)
    attempted: Counter[tuple[str, str]] = Counter()
    # Every measure of an estimator rests on the same replicates, so any one of them serves.
    measured = (
        each for each in results if each.summary["attempted"] > 1 and not each.cell.get("data")
    )
    for result in {each.cell._replace(statistic=""): each for each in measured}.values():
        cell, summary = result.cell, result.summary
        estimator = (cell.section, estimator_name(*cell.labels.estimator).text)
        attempted[estimator] += summary["attempted"]
        for outcome, found in (
            ("doubtful but included", summary["flagged"]),
            ("left out", summary["left_out"]),
        ):
            for reason, count in found.items():
                counts[*estimator, reason, outcome] += count
                quantities[*estimator, reason, outcome][symbol(cell.quantity).text] = None
    return [
        Trouble(
            section,
            name,
            _names(quantities[section, name, reason, outcome]),
            reason,
            outcome,
            count,
            attempted[section, name],
        )
        for (section, name, reason, outcome), count in counts.items()
    ]
