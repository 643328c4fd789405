"""Which cells a scenario reports, in the order of results.csv."""

from collections.abc import Iterator

from lifetest.inference import methods
from lifetest.study.cells import Cell
from lifetest.study.scenarios import Scenario


def cells_of(scenario: Scenario) -> Iterator[Cell]:
    for method, prior, loss in _estimators(scenario):
        for quantity, statistics in _statistics(scenario, method, loss):
            for statistic in statistics:
                yield Cell(
                    scenario.label, method, prior, loss, quantity, statistic, scenario.section
                )


def _estimators(scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    for method in scenario.methods:
        if method == "elicitation":
            elicited = (name for name, p in scenario.priors.items() if not p["hyperparameters"])
            yield from ((method, name, "") for name in elicited)
        elif method not in methods.STAGE_OF:
            yield method, "", ""
        else:
            losses = [] if method in methods.INTERVALS else [loss.label for loss in scenario.losses]
            # With no loss stand the intervals, and the description of a real sample's posterior.
            if not losses or (scenario.data and method != "lindley"):
                losses.append("")
            yield from ((method, name, loss) for name in scenario.priors for loss in losses)


def _statistics(
    scenario: Scenario, method: str, loss: str
) -> Iterator[tuple[str, tuple[str, ...]]]:
    if method in ("elicitation", "censoring"):
        priors = methods.hyperparameter_names(len(scenario.distribution["parameters"]))
        names = priors if method == "elicitation" else methods.CENSORING_QUANTITIES
        yield from ((name, ("estimate",)) for name in names)
        return
    statistics = _of_data(method, loss) if scenario.data else _of_simulation(method)
    for quantity in scenario.quantities:
        if not quantity["criterion"]:
            yield quantity["label"], statistics
        elif method == "mle":
            yield quantity["label"], statistics[:1]
    if scenario.data and method == "mle" and scenario.settings.goodness_of_fit:
        yield "fit", methods.FIT_STATISTICS
    if scenario.data and (method, loss) == ("mcmc", ""):
        yield "chain", ("acceptance",)


def _of_simulation(method: str) -> tuple[str, ...]:
    if method == "truth":
        return ("estimate",)
    return methods.INTERVAL_MEASURES if method in methods.INTERVALS else methods.POINT_MEASURES


def _of_data(method: str, loss: str) -> tuple[str, ...]:
    if method in methods.INTERVALS:
        return ("lower", "upper", "length")
    if method == "mle" or (loss == "squared" and method != "lindley"):
        return ("estimate", "se")
    if loss:
        return ("estimate",)
    return methods.POSTERIOR_STATISTICS + (methods.DIAGNOSTICS if method == "mcmc" else ())
