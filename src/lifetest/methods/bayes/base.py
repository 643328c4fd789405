"""What the Bayes methods share: their outputs, their posteriors, and the test of expectations."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.files.store import read_checked
from lifetest.inference.integration.adaptive import PosteriorIntegrals
from lifetest.inference.integration.divergence import (
    INFINITE,
    INFINITE_BUT_KEPT,
    infinite_expectations,
)
from lifetest.inference.integration.extrapolation import ExtrapolatedPosterior
from lifetest.inference.integration.grid import (
    COARSE,
    MEDIUM,
    ExactPosterior,
    Resolution,
    exact_posterior,
)
from lifetest.inference.losses import Loss
from lifetest.inference.modes.survey import Survey
from lifetest.inference.posterior import Posterior
from lifetest.inference.status import Estimate, Maximum, Status, mark
from lifetest.inference.summaries.description import describe
from lifetest.inference.summaries.moments import Moments, Query, summarise
from lifetest.inference.summaries.weighted import WeightedDraws
from lifetest.methods.backend import compiled_model
from lifetest.methods.protocol import (
    Answer,
    Effort,
    Method,
    Options,
    Output,
    Problem,
    fitted_of,
    maximum_of,
)

Key = TypeVar("Key")

# What describes a real sample's posterior, with the order of the moment that each needs.
_DESCRIPTION = {"estimate": 1, "median": 0, "mode": 0, "se": 2, "skewness": 3}


class Posteriors:
    """The posterior of each sample of a problem, under the prior of the options."""

    def __init__(self, problem: Problem, options: Options, given: Mapping[str, Answer]) -> None:
        assert options.prior
        self.problem, self.options, self.given = problem, options, given
        origin = given["elicitation"].shared if options.is_elicited else dict(options.prior)
        self.density = Posterior.from_source(
            # One real sample would not repay the compiling. A block's size must not decide it.
            compiled_model(problem) if problem.effort == Effort.SIMULATION else problem.model,
            read_checked(problem.code("prior", options)),
            np.asarray(origin["hyperparameters"]),
            elicited="influence" in origin,
        )
        self.mle = maximum_of(given["mle"])
        # Methods that are run on one problem, as in `lifetest fit`, do the costly parts once.
        self._cache = problem.cache.setdefault(("posterior", repr(options.prior)), {})
        self._infinite: dict[tuple[Loss, ...], Booleans] = {}

    @property
    def survey(self) -> Survey:
        if "survey" not in self._cache:
            self._cache["survey"] = self.density.survey(self.problem.data, self.mle)
        return self._cache["survey"]

    @property
    def mode(self) -> Maximum:
        return self.survey.mode

    def is_infinite(self, transforms: Sequence[Loss]) -> Booleans:
        """[replicate, quantity, transform]"""
        if (key := tuple(transforms)) not in self._infinite:
            data, estimands = self.problem.data, self.problem.estimands
            self._infinite[key] = (
                infinite_expectations(self.density, data, self.mode, estimands, transforms)
                if transforms
                else np.zeros((data.size, len(estimands.labels), 0), dtype=bool)
            )
        return self._infinite[key]

    def exact(
        self, row: int, transforms: Sequence[Loss], resolutions: Mapping[int, Resolution]
    ) -> ExactPosterior:
        """One sample's posterior by quadrature, fit for those expectations that are finite."""
        data, estimands = self.problem.data, self.problem.estimands
        integrals = PosteriorIntegrals(
            ExtrapolatedPosterior.of_row(self.density, data, row),
            estimands,
            transforms,
            ~self.is_infinite(transforms)[row],
        )
        found = exact_posterior(integrals, self.survey.of_row(row), self.mle.take(row), resolutions)
        if data.size == 1:
            self._cache[tuple(transforms)] = found
        return found

    def cheapest_exact(self, transforms: Sequence[Loss]) -> ExactPosterior:
        """That of the one sample, as already found, or else by a rule that costs little."""
        sizes = MEDIUM | {3: COARSE[3]}
        return self._cache.get(tuple(transforms)) or self.exact(0, transforms, sizes)


class BayesMethod(Method):
    """Its own `name` gives a point estimate under each loss, unless it is an interval's."""

    needs = ("mle",)
    takes_prior = True
    any_design = True
    code: ClassVar[tuple[str, ...]] = ("prior",)
    # The ways in which it fails where an expectation is infinite, which is then given as the cause.
    failure_codes: ClassVar[tuple[int, ...]] = (Status.NOT_FINITE,)

    def outputs(self, options: Options) -> list[Output]:
        losses = options.losses if self._gives_points(options) else ()
        return [Output(self.name, options.quantities, loss=loss.label) for loss in losses] + [
            Output(name, options.quantities, "interval")
            for name in options.names
            if name in self.intervals
        ]

    def _gives_points(self, options: Options) -> bool:
        return self.name in options.names and self.name not in self.intervals

    def refusal(self, options: Options) -> str:
        is_lost = self._gives_points(options) and not options.losses
        return "needs a loss. Add one to `losses`." if is_lost else ""

    def required(self, options: Options) -> tuple[str, ...]:
        return (*self.needs, "elicitation") if options.is_elicited else self.needs

    def relevant_options(self, options: Options) -> Options:
        losses = options.losses if self.name in options.names else ()
        return super().relevant_options(options._replace(losses=losses))

    def expectations(self, options: Options) -> tuple[list[Loss], dict[Output, int]]:
        """The transforms whose expectations are needed, and the one that each output rests on."""
        losses = {loss.label: loss for loss in options.losses}
        needed = {
            output: Loss("", "power", -order) if order else losses[output.loss].transform
            for output in self.outputs(options)
            if (order := output.kind == "fact" and _DESCRIPTION.get(output.statistic, 0))
            or (output.loss and output.kind == "point" and not losses[output.loss].is_median)
        }
        transforms = list(dict.fromkeys(needed.values()))
        return transforms, {output: transforms.index(each) for output, each in needed.items()}

    def flag_infinite(
        self, posteriors: Posteriors, estimates: Mapping[Output, Estimate]
    ) -> dict[Output, Estimate]:
        """Flag, or withhold, each estimate that rests on an infinite expectation."""
        transforms, places = self.expectations(posteriors.options)
        is_infinite = posteriors.is_infinite(transforms)
        code, tested = INFINITE_BUT_KEPT if self.keeps_infinite else INFINITE, dict(estimates)
        for output, place in places.items():
            estimate = marked(estimates[output], is_infinite[..., place], code)
            is_explained = is_infinite[..., place] & np.isin(estimate.status, self.failure_codes)
            status = np.where(is_explained, np.int32(INFINITE), estimate.status)
            tested[output] = estimate._replace(status=status)
        return tested


class WeightedMethod(BayesMethod):
    """One that gives each posterior as weighted draws, and so has intervals too."""

    # The kind of credible interval that each name stands for.
    intervals: ClassVar[Mapping[str, str]]
    stays_in_range = True

    def outputs(self, options: Options) -> list[Output]:
        outputs, quantities = super().outputs(options), options.quantities
        if options.is_real_data:
            has_squared = any(output.loss == "squared" for output in outputs)
            outputs += [Output(self.name, quantities, "fact", "squared", "se", has_squared)]
            outputs += [Output(self.name, quantities, "fact", "", name) for name in _DESCRIPTION]
        return outputs

    def query(self, posteriors: Posteriors) -> Query:
        options = posteriors.options
        kinds = [self.intervals[name] for name in options.names if name in self.intervals]
        return Query(options.losses, kinds, options.level, posteriors.density.slope_count)

    def summarised(
        self,
        posteriors: Posteriors,
        moments: Iterable[tuple[int, Moments]],
        rows: Integers,
        status: Integers,
    ) -> dict[Output, Estimate]:
        """Points and intervals. `rows` gives the sample of each row of the result."""
        mle = fitted_of(posteriors.given["mle"]).point.take(rows)
        found = summarise(moments, self.query(posteriors), status[rows], mle)
        return {
            output: found[output.loss or self.intervals[output.name]]
            for output in self.outputs(posteriors.options)
            if output.kind != "fact"
        }

    def of_one_sample(
        self, posteriors: Posteriors, runs: Sequence[WeightedDraws], status: Integers
    ) -> Answer:
        """A row for each independent run. There are none if `status` allows no value."""
        runs = [posteriors.problem.target_draws(0, run, len(runs)) for run in runs]
        rows, query = np.zeros(max(1, len(runs)), dtype=int), self.query(posteriors)
        moments = enumerate(run.moments(query) for run in runs)
        estimates = self.summarised(posteriors, moments, rows, status)
        blank = np.full(len(posteriors.options.quantities), np.nan)
        described: list[dict[str, Floats]] = [dict.fromkeys(_DESCRIPTION, blank)]
        if runs and posteriors.options.is_real_data:
            described = list(map(describe, runs))
        for output in self.outputs(posteriors.options):
            if output.kind == "fact" and output.statistic in _DESCRIPTION:
                values = np.array([each[output.statistic] for each in described])[..., None]
                estimates[output] = Estimate.checked(values, status[rows, None])
        se = np.array([run.sd for run in runs] or [blank])
        return Answer(self.flag_infinite(posteriors, estimates), {"se": se})


def with_flags(
    estimates: Mapping[Key, Estimate], flags: Mapping[int, Booleans]
) -> dict[Key, Estimate]:
    """Give each reason to all the estimates of the samples where it holds."""
    flagged = dict(estimates)
    for code, where in flags.items():
        if where.any():
            flagged = {key: marked(each, where[:, None], code) for key, each in flagged.items()}
    return flagged


def marked(estimate: Estimate, where: Any, code: int) -> Estimate:
    where = np.broadcast_to(where, estimate.status.shape)
    return estimate._replace(status=mark(estimate.status, where, code))


def stored_bytes(options: Options) -> int:
    """What one replicate's estimates take, with their statuses and slopes."""
    return 40 * len(options.quantities) * (len(options.losses) + 4)


def summary_nanoseconds(options: Options) -> int:
    """For one draw."""
    return 15 * len(options.quantities) * (len(options.losses) + 4)
