"""Work out from the confirmed errata which computed value each printed cell holds."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from lifetest.errors import InputError
from lifetest.study.errata import Erratum, Step
from lifetest.study.format.cells import Cell, is_selected, relabelled, scenario_key
from lifetest.study.scenarios.scenario import Scenario
from lifetest.study.study import Study

# A scenario, and the (erratum, step) numbers of the changes made to it.
Variant = tuple[Scenario, tuple[tuple[int, int], ...]]


class Computed(NamedTuple):
    """A recipe: the value of `cell` in a variant of its scenario.

    `summary`: a function of errata.py that gives the value from the replicates instead, if any.
    `replications`: how many the authors seem to have run, if an erratum says so.
    """

    variant: Variant
    cell: Cell
    summary: str
    replications: int | None


class Ranked(NamedTuple):
    """A recipe: the value at position `rank` once the values of the `options` are sorted."""

    options: tuple["Computed | Ranked", ...]
    rank: int


class Reenactment(NamedTuple):
    """The recipe for what a printed cell holds, with the ids of the errata that it applies."""

    recipe: Computed | Ranked
    errata: list[str]


def leaves(recipe: Computed | Ranked) -> Iterator[Computed]:
    """The computed values that a recipe needs, however deeply it sorts them."""
    if isinstance(recipe, Computed):
        yield recipe
    else:
        for option in recipe.options:
            yield from leaves(option)


class _CoveringStep(NamedTuple):
    """A step that covers a cell, with the number of its erratum and its position there."""

    number: int
    position: int
    step: Step


class Recipes:
    """Finds the recipe of any printed cell under a study's errata."""

    def __init__(self, study: Study, errata: Sequence[Erratum]) -> None:
        self.study, self.errata = study, errata
        self._scenarios = {scenario_key(s.label): s for s in reversed(study.scenarios)}
        self._steps = cache(self._covering)

    def of(self, cell: Cell, without: int | None = None) -> Reenactment | None:
        """A printed cell's re-enactment, or None if no erratum bears on it.

        The erratum numbered `without` is ignored.
        """
        used: set[int] = set()
        recipe = self._recipe(cell, len(self.errata), without, used)
        return Reenactment(recipe, self._ids(used)) if used else None

    def _ids(self, numbers: set[int]) -> list[str]:
        return [self.errata[number].id for number in sorted(numbers)]

    def _covering(self, cell: Cell) -> list[_CoveringStep]:
        """The steps of the errata that select this cell."""
        return [
            _CoveringStep(number, position, step)
            for number, erratum in enumerate(self.errata)
            if erratum.reenact and is_selected(erratum.cells, cell)
            for position, step in enumerate(erratum.reenact)
            if is_selected(step.cells, cell)
        ]

    def _recipe(
        self, cell: Cell, before: int, without: int | None, used: set[int]
    ) -> Computed | Ranked:
        """Undo the changes of label, last erratum first, to reach the cell that was computed."""
        steps = [covering for covering in self._steps(cell) if covering.number != without]
        for number, _, step in sorted(steps, key=lambda covering: -covering.number):
            if number >= before:
                continue
            if step.source:
                used.add(number)
                return self._recipe(relabelled(cell, step.source), number, without, used)
            options = [relabelled(cell, labels) for labels in step.sort]
            if (keys := [option.key for option in options]) and cell.key in keys:
                used.add(number)
                recipes = tuple(self._recipe(option, number, without, used) for option in options)
                return Ranked(recipes, keys.index(cell.key))
        return self._computed(cell, steps, used)

    def _computed(self, cell: Cell, steps: Sequence[_CoveringStep], used: set[int]) -> Computed:
        """The recipe of a cell under those steps that change how it is computed.

        The numbers of their errata are added to `used`.
        """
        changes, summary, replications = [], "", None
        for number, position, step in steps:
            if step.changes_study or step.summary or step.replications:
                used.add(number)
            if step.changes_study:
                changes.append((number, position))
            if step.summary and summary:
                raise InputError(
                    f"{self.errata[number].id}: a cell has two summaries. Narrow `cells`."
                )
            summary, replications = step.summary or summary, step.replications or replications
        known = self.study.cell_by_key.get(cell.key)
        scenario = self.study.scenario_of[known] if known else self._scenarios.get(cell.key.factors)
        if scenario is None:
            raise InputError(
                f"{', '.join(self._ids(used))}: no scenario is {cell.scenario}. Correct `source`."
            )
        return Computed((scenario, tuple(changes)), known or cell, summary, replications)
