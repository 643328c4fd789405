"""Read the values that the errata's re-enactments give."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from lifetest.files.store import read_record
from lifetest.runner.recipes import Computed, Ranked, Variant
from lifetest.runner.reenactment import Reenactments
from lifetest.simulation.results import Result, results_of


def as_computed(errata: Reenactments) -> dict[int, Result]:
    """The re-enacted result of each printed cell that has one, by the cell's position."""

    @cache
    def results(variant: Variant) -> dict[Any, Result]:
        return {
            each.cell.key.labels: each for each in results_of(errata.study, errata.plans[variant])
        }

    @cache
    def summaries(variant: Variant) -> dict[tuple[str, ...], Any]:
        record = read_record(Path(errata.summaries[variant]))
        return {tuple(request): found for request, *found in record}

    def value_of(recipe: Computed | Ranked) -> Result:
        if isinstance(recipe, Ranked):
            options = list(map(value_of, recipe.options))
            missing = (option for option in options if option.value is None)
            return next(missing, None) or sorted(options, key=lambda o: o.value or 0)[recipe.rank]
        result = results(recipe.variant)[recipe.cell.key.labels]
        if recipe.summary:
            value, error = summaries(recipe.variant)[recipe.summary, *recipe.cell.labels]
            summary = result.summary.copy()
            summary.update(
                {"value": value, "mcse": error, "dominated": False, "heavy_tailed": False}
            )
            summary.update({"flagged": {}, "left_out": {}, "divergent": 0, "unsettled": 0})
            result = replace(result, summary=summary, infinite="")
        return replace(result, stated=recipe.replications or result.stated)

    return {index: value_of(reenactment.recipe) for index, reenactment in errata.cells.items()}
