"""Wald intervals, from the MLE and its standard error."""

from collections.abc import Mapping

from lifetest.inference.intervals import transformed_interval, wald_interval
from lifetest.inference.mle import with_errors
from lifetest.methods.protocol import Answer, Method, Options, Problem, fitted_of


class Wald(Method):
    """Wald intervals on a quantity's own scale, or on the log, logit or arcsine scale."""

    name = "wald"
    any_design = True
    labels = intervals = {
        "wald": "Wald",
        "log_wald": "Log Wald",
        "logit_wald": "Logit Wald",
        "arcsine_wald": "Arcsine Wald",
    }
    needs = ("mle",)
    steps = ("wald",)
    scope = "inline"

    def run(self, problem: Problem, options: Options, given: Mapping[str, Answer]) -> Answer:
        interval, (point, se) = (
            problem.step("wald", wald_interval),
            with_errors(problem.model, *fitted_of(given["mle"])),
        )
        return Answer(
            {out: interval(out.name, point, se, options.level) for out in self.outputs(options)}
        )


class TransformedWald(Method):
    """The Wald interval on a scale that keeps each quantity's limits within its range."""

    name = "transformed_wald"
    any_design = True
    labels = intervals = {"transformed_wald": "Transformed Wald"}
    needs = ("mle",)
    scope = "inline"
    stays_in_range = True

    def run(self, problem: Problem, options: Options, given: Mapping[str, Answer]) -> Answer:
        point, se = with_errors(problem.model, *fitted_of(given["mle"]))
        limits = transformed_interval(problem.estimands.definitions, point, se, options.level)
        return Answer(dict.fromkeys(self.outputs(options), limits))
