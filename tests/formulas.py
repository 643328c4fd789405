"""Fit a formula of one's own, or simulate a study of it, without starting the workflow."""

import tempfile
from functools import cache, partial
from math import inf
from pathlib import Path

import engine
import numpy as np
from studies import write_study

import lifetest
from lifetest.censoring.life_test import simulate
from lifetest.files.store import write_checked
from lifetest.methods.code import GENERATORS
from lifetest.methods.driver import perform_all
from lifetest.methods.protocol import Effort, Problem
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities
from lifetest.models.spec.definition import with_terms
from lifetest.models.spec.estimands import define_quantities
from lifetest.models.symbolic.generate import model_source, quantities_source
from lifetest.registries import load
from lifetest.simulation.streams import streams
from lifetest.study.study import load_study

FAULTS = engine.DATA / "faults"
REAL, SHARE = (-inf, inf), (0, 1)


@cache
def own(parameters, formula, support=None, **bounds):
    """`formula` starts with `F = ` or `S = `."""
    kind, text = formula.split(" = ")
    given = {{"F": "cdf", "S": "survival"}[kind]: text, "bounds": bounds, "support": support}
    return lifetest.Distribution(parameters=parameters.split(), **given)


def rows(fit):
    return {row["quantity"]: row for row in fit.to_dict()["quantities"]}


def values_at(distribution, truth, *formulas):
    definition, model = distribution._definition, distribution._model()
    listed = define_quantities([("", formula) for formula in formulas], definition, {})
    quantities = Quantities.from_source(model, quantities_source(definition, listed))
    return quantities.values(model.to_working(truth))


def scenarios(text):
    with tempfile.TemporaryDirectory() as folder:
        return load_study(write_study(Path(folder, "study"), text)).scenarios


def simulated(scenario, by_name=True):
    """The samples, and by method's name an estimate of [replicate, quantity, part]."""
    definition, replicates = scenario.distribution, range(scenario.replications)
    definition = with_terms(definition, [t for call in scenario.calls for t in call.method.terms])
    model = Model.from_source(model_source(definition))
    quantities = Quantities.from_source(model, quantities_source(definition, scenario.quantities))
    draw = partial(simulate, scenario.life_test, model, scenario.truth)
    samples = scenario.life_test and draw(streams(1, "samples", replicates))
    with tempfile.TemporaryDirectory() as folder:

        def code(kind, options):
            generator, path = GENERATORS[kind], Path(folder, f"{kind}.py")
            write_checked(path, load(generator.entry)(definition, **generator.settings(options)))
            return path

        problem = Problem(
            quantities,
            lambda: samples,
            Effort.SIMULATION,
            partial(streams, 1),
            code,
            replicates=replicates,
            life_test=scenario.life_test,
            truth=tuple(scenario.truth),
        )
        answers = perform_all(scenario.calls, problem).values()
    estimates = (pair for answer in answers for pair in answer.estimates.items())
    if not by_name:
        return samples, dict(estimates)
    return samples, {
        output.name: each
        for output, each in estimates
        if output.kind != "fact" and output.quantities
    }


def coverage(interval, truth):
    lower, upper = np.moveaxis(interval.values, -1, 0)
    return np.mean((lower <= truth) & (truth <= upper), axis=0, where=~np.isnan(lower))
