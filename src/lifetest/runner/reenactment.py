"""Plan what the confirmed errata say that the authors computed, for each printed cell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from lifetest.errors import InputError, located
from lifetest.runner.plan import Planner, ScenarioPlan
from lifetest.runner.recipes import Computed, Recipes, Reenactment, Variant, leaves
from lifetest.study.errata import ERRATA_CODE, ERRATA_FILE, Step, read_errata
from lifetest.study.format.cells import Terms, select_checked
from lifetest.study.scenarios.resolve import resolve
from lifetest.study.scenarios.scenario import Scenario
from lifetest.study.study import Study, merge_settings


@dataclass
class Reenactments:
    """The re-enactments of a study's printed cells, with the jobs that compute them.

    `cells`: the re-enactment of each printed cell that has one, by its position in the study.
    `plans`: the jobs of each variant of a scenario.
    `summaries`: the output of the errata's summary functions, for the variants that have any.
    """

    study: Study
    cells: dict[int, Reenactment] = field(default_factory=dict)
    plans: dict[Variant, ScenarioPlan] = field(default_factory=dict)
    summaries: dict[Variant, str] = field(default_factory=dict)

    @property
    def outputs(self) -> list[str]:
        """The files of the cache that hold the re-enacted values."""
        paths = [plan.summary.paths[0] for plan in self.plans.values()]
        return list(dict.fromkeys([*paths, *self.summaries.values()]))

    @property
    def needed_values(self) -> dict[Variant, list[Computed]]:
        """The values that the cells' recipes need of each variant."""
        wanted = defaultdict(list)
        for reenactment in self.cells.values():
            for leaf in leaves(reenactment.recipe):
                wanted[leaf.variant].append(leaf)
        return wanted

    def add(self, variant: Variant, computed: Sequence[Computed], plan: ScenarioPlan) -> None:
        """Record a variant's plan, and plan the summary functions that its values need."""
        self.plans[variant] = plan
        requests = sorted({(leaf.summary, *leaf.cell.labels) for leaf in computed if leaf.summary})
        if requests:
            factors = dict(plan.scenario.factors)
            output = plan.summarise(
                "resummarise", {"code": plan.code}, requests=requests, factors=factors
            )
            self.summaries[variant] = output.paths[0]


class ErrataPlan(Reenactments):
    """The re-enactments under all the confirmed errata."""

    def __init__(self, study: Study, planner: Planner) -> None:
        super().__init__(study)
        self.errata, self._planner = read_errata(study.folder), planner
        self._recipes = Recipes(study, self.errata)
        with located(study.folder / ERRATA_FILE):
            self._check_selectors()
            for index, cell in enumerate(study.printed_cells if self.errata else []):
                if cell.section and (reenactment := self._recipes.of(cell)):
                    self.cells[index] = reenactment
            for variant, computed in self.needed_values.items():
                self.add(variant, computed, self._plan(variant, computed))

    @cached_property
    def leave_one_out(self) -> dict[str, Reenactments]:
        """For each erratum, by its id: its cells as the other errata alone would re-enact them.

        One that takes further simulations is left out, unless the run asks for `contributions`.
        """
        by_id = {}
        for number, erratum in enumerate(self.errata):
            # The others may lean on this one, as when it brings in a quantity or a label.
            with suppress(InputError):
                if erratum.reenact and (rest := self._without(number)):
                    by_id[erratum.id] = rest
        return by_id

    def ids(self, variant: Variant) -> list[str]:
        """The ids of the errata that change this variant's scenario."""
        _, changes = variant
        return list(dict.fromkeys(self.errata[number].id for number, _ in changes))

    def _check_selectors(self) -> None:
        """Refuse an erratum's selector that does not fit the printed cells."""
        cells = self.study.printed_cells
        for erratum in self.errata:
            selectors: dict[str, Terms] = {"cells": erratum.cells, "fitted_to": erratum.fitted_to}
            for number, step in enumerate(erratum.reenact, start=1):
                selectors[f"reenact[{number}].cells"] = step.cells
            for key, selector in selectors.items():
                with located(f"{erratum.id}: {key}"):
                    if cells and selector and selector != [{}]:
                        select_checked(selector, cells)

    def _without(self, number: int) -> Reenactments | None:
        """Re-enact an erratum's cells without it. None if that takes simulations not asked for."""
        rest, printed = Reenactments(self.study), self.study.printed_cells
        for index, with_all in self.cells.items():
            if self.errata[number].id in with_all.errata and (
                reenactment := self._recipes.of(printed[index], without=number)
            ):
                rest.cells[index] = reenactment
        wanted = rest.needed_values
        new = [variant for variant, each in wanted.items() if not self._serves(variant, each)]
        is_costly = any(v[0].is_simulated and not self._is_stated(v, wanted[v]) for v in new)
        if is_costly and not self._planner.config.contributions:
            return None
        for variant, computed in wanted.items():
            plan = self._plan(variant, computed) if variant in new else self.plans[variant]
            rest.add(variant, computed, plan)
        return rest

    def _serves(self, variant: Variant, computed: Sequence[Computed]) -> bool:
        """Whether the variant is planned already, and was not cut down too far for these cells."""
        if variant not in self.plans:
            return False
        labels = {cell.key.labels for cell in self.plans[variant].scenario.cells}
        return all(
            leaf.cell.key.labels in labels and (not leaf.summary or variant in self.summaries)
            for leaf in computed
        )

    def _is_stated(self, variant: Variant, computed: Sequence[Computed]) -> bool:
        """Whether the study's own simulation has these cells."""
        _, changes = variant
        return not changes and all(leaf.cell in self.study.scenario_of for leaf in computed)

    def _plan(self, variant: Variant, computed: Sequence[Computed]) -> ScenarioPlan:
        """Plan the jobs of a variant, as far as these values need them."""
        scenario, changes = variant
        steps = [self.errata[number].reenact[position] for number, position in changes]
        ids = ", ".join(self.ids(variant))
        if not self._is_stated(variant, computed):
            with located(f"{ids or 'source'}: scenario {scenario.label}"):
                scenario = _varied(self.study, scenario, steps, computed)
        functions = {name: new for step in steps for name, new in step.replace.items()}
        code, name = self.study.folder / ERRATA_CODE, f"{self.study.id} ({ids or 'errata'})"
        return ScenarioPlan(self._planner, name, scenario, functions, code)


def _varied(
    study: Study, base: Scenario, steps: Sequence[Step], computed: Sequence[Computed]
) -> Scenario:
    """The scenario after the changes, cut down to what is needed."""
    factors, settings = dict(base.factors), base.settings
    formulas: dict[str, str] = {}
    for step in steps:
        factors |= step.factors
        if step.study:
            priors = settings.priors | step.study.priors
            settings = merge_settings(settings, step.study).model_copy(update={"priors": priors})
            formulas |= {
                name: text for each in step.study.quantities for name, text in each.items()
            }
    cells = [leaf.cell for leaf in computed]
    methods, losses = {cell.method for cell in cells}, {cell.loss for cell in cells} - {""}
    if any(leaf.summary for leaf in computed):
        # A summary may read any estimator of its quantity.
        methods, losses = methods | set(base.methods), losses | {x.label for x in base.losses}
    needed = {"methods": base.entries(sorted(methods)), "losses": sorted(losses) or ["squared"]}
    settings = settings.model_copy(update=needed | {"quantities": _with_formulas(base, formulas)})
    scenario = resolve(study.folder, base.section, factors, settings, study.first_answer)
    labels, priors_used = {cell.quantity for cell in cells}, {cell.prior for cell in cells}
    scenario = replace(
        scenario,
        label=base.label,
        methods=sorted(methods),
        quantities=[q for q in scenario.quantities if q["label"] in labels] or scenario.quantities,
        priors={name: prior for name, prior in scenario.priors.items() if name in priors_used},
    )
    if missing := {cell.key.labels for cell in cells} - {
        cell.key.labels for cell in scenario.cells
    }:
        raise InputError(f"it has no cell {' '.join(min(missing))}. Correct the erratum.")
    return scenario


def _with_formulas(base: Scenario, formulas: Mapping[str, str]) -> list[dict[str, str]]:
    """The scenario's quantities, with new formulas for some of their labels."""
    given = [pair for entry in base.settings.quantities for pair in entry.items()]
    pairs = given or [("", name) for name in base.distribution["parameters"]]
    return [
        {quantity["label"]: formulas[quantity["label"]]}
        if quantity["label"] in formulas
        else dict([pair])
        for quantity, pair in zip(base.quantities, pairs, strict=True)
    ]
