"""Rival models in one table: their parameters share columns, and their fit needs no row."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from lifetest.study.format.cells import Cell
from lifetest.study.format.schema import TableEntry
from lifetest.study.scenarios.scenario import Scenario

# The quantity under which a model's criteria and tests are reported.
FIT = "fit"


def shared_quantities(
    entry: TableEntry, cells: Sequence[Cell], scenario_of: Mapping[Cell, Scenario]
) -> dict[Cell, str]:
    """The label to use in place of a cell's quantity, so that rival models share columns or rows.

    That is "parameter 1" and so on, or empty for a model's fit. Other cells are left out.
    """
    if "quantity" in entry.columns:
        return _numbered_parameters(entry, cells, scenario_of)
    if entry.rows[1:] and entry.rows[-1] == "quantity" and "statistic" in entry.columns:
        # With no label of its own, the row joins that of the model's first parameter.
        fit = [cell for cell in cells if cell.quantity == FIT and scenario_of[cell].data]
        return dict.fromkeys(fit, "") if len(fit) < len(cells) else {}
    return {}


def _numbered_parameters(
    entry: TableEntry, cells: Sequence[Cell], scenario_of: Mapping[Cell, Scenario]
) -> dict[Cell, str]:
    """Label each model's parameters by their position, but only where that saves a column."""
    parameters = [c for c in cells if c.quantity in scenario_of[c].distribution["parameters"]]
    by_model: dict[Scenario, list[str]] = defaultdict(list)
    by_heading: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for cell in parameters:
        if cell.quantity not in (names := by_model[scenario_of[cell]]):
            names.append(cell.quantity)
        by_heading[tuple(cell.get(n) for n in entry.columns if n != "quantity")].add(cell.quantity)
    if max(map(len, by_heading.values()), default=0) <= max(map(len, by_model.values()), default=0):
        return {}
    ranks = {cell: by_model[scenario_of[cell]].index(cell.quantity) + 1 for cell in parameters}
    return {cell: f"parameter {ranks[cell]}" for cell in sorted(ranks, key=ranks.__getitem__)}
