"""What a study's design adds to the checks of its printed numbers."""

from lifetest.audit.checks import Context
from lifetest.runner.planned_study import PlannedStudy
from lifetest.simulation.job_inputs import JobInputs


def context_of(planned: PlannedStudy) -> Context:
    """Gather the true values, ranges and stated replications that the checks can use.

    All follow from formulas, with no simulation.
    """
    study, context = planned.study, Context({}, {}, {}, planned.study.aliases)
    truths = {s: JobInputs(plan.job).true_values for s, plan in planned.plans.items()}
    for cell, scenario in study.scenario_of.items():
        limits = {quantity["label"]: quantity["limits"] for quantity in scenario.quantities}
        if cell.quantity in limits:
            context.limits[cell.key] = limits[cell.quantity]
        if cell.quantity in truths.get(scenario, {}):
            context.truths[cell.key] = truths[scenario][cell.quantity]
            context.replications[cell.key] = scenario.replications
    return context
