"""What a method is. `docs/contributing.md` shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.design import Design
from lifetest.censoring.observations import Observed, group_by_term
from lifetest.censoring.sample import Samples
from lifetest.censoring.term_rows import LikelihoodData
from lifetest.inference.losses import Loss
from lifetest.inference.priors.families import Prior
from lifetest.inference.sampler.settings import ChainSettings
from lifetest.inference.status import Estimate, Maximum
from lifetest.methods.settings import Setting
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities
from lifetest.models.spec.definition import Definition, is_one_sample
from lifetest.models.spec.predictions import Prediction

# The key of the call that draws the true values of predictions.
UNSEEN_KEY = "unseen"
# Options that a method gets only if it lists them in `uses`.
_OPT_IN = ("predictions", "declared", "factors", "expected_progress")
# A bootstrap or an own method runs so often on a study's real sample, for its Monte Carlo error.
RUNS = 20


class Effort(IntEnum):
    """How much precision to buy, as grid points or chains. It changes no method's target."""

    SIMULATION = 0
    INTERACTIVE = 1
    THOROUGH = 2


class Options(NamedTuple):
    """What is asked of a method. All of it is known before anything runs.

    `names` are those of the method's own that are wanted. `quantities` and `criteria` are labels.
    If `is_real_data`, the one real sample also gets standard errors, diagnostics and the like.
    `declared` are the outputs of a method that cannot know them itself. `factors` adds constants.
    `expected_progress` labels the expected failures, duration and stop of the test.
    """

    names: tuple[str, ...]
    parameters: tuple[str, ...]
    quantities: tuple[str, ...]
    level: float
    losses: tuple[Loss, ...]
    chain: ChainSettings
    criteria: tuple[str, ...] = ()
    prior: Prior | None = None
    is_real_data: bool = False
    goodness_of_fit: bool = False
    ks: str = "exact"
    settings: Mapping[str, Any] = {}
    predictions: tuple[Prediction, ...] = ()
    declared: tuple["Output", ...] = ()
    factors: tuple[tuple[str, float | str], ...] = ()
    expected_progress: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, fields: Iterable[Any]) -> "Options":
        options = cls._make(map(_frozen, fields))
        return options._replace(
            losses=options.losses and tuple(Loss(*loss) for loss in options.losses),
            predictions=options.predictions and tuple(map(Prediction._make, options.predictions)),
            declared=options.declared and tuple(Output(*map(_frozen, o)) for o in options.declared),
            chain=options.chain and ChainSettings._make(map(_frozen, options.chain)),
        )

    @property
    def is_elicited(self) -> bool:
        return self.prior is not None and self.prior["hyperparameters"] is None


def _frozen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


class Output(NamedTuple):
    """One array of results, reported under the method `name`.

    A simulation measures a `point` or an `interval` against the truth, and averages a `criterion`.
    A `fact` is reported as it is, as its `statistic`, and so is a `constant`, which rests on no
    sample. An output that is not `listed` is only stored.
    """

    name: str
    quantities: tuple[str, ...]
    kind: Literal["point", "interval", "criterion", "fact", "constant"] = "point"
    loss: str = ""
    statistic: str = "estimate"
    listed: bool = True


class Answer(NamedTuple):
    """Each estimate has a row for each sample, or for each Monte Carlo run on a single sample.

    `shared` holds arrays, by row too, for the methods that need this one. Its `se`, if any, is the
    standard error or posterior standard deviation of each quantity.
    """

    estimates: Mapping[Output, Estimate]
    shared: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Problem:
    """All that a method may look at. Real data are a block of one replicate.

    `life_test` and `truth` say how the data arose, where that is known. `streams(purpose, numbers)`
    gives random streams, `code(kind, options)` the path of generated code, and `step(name,
    standard)` the function that a study's errata may have put in place of a step. A method
    that predicts from weighted draws summarises `target_draws(row, draws, runs)`.
    """

    quantities: Quantities
    read_data: Callable[[], Observed]
    effort: Effort
    streams: Callable[[str, Iterable[int]], list[np.random.Generator]]
    code: Callable[[str, Options], Path]
    step: Callable[[str, Any], Any] = lambda name, standard: standard
    replicates: range = range(1)
    life_test: Design | None = None
    truth: tuple[float, ...] = ()
    target_draws: Callable[..., Any] = lambda row, draws, runs=1: draws
    transform: Callable[[LikelihoodData], LikelihoodData] = lambda data: data
    # Without a `life_test`: whether the units withdrawn at failures may be taken for its plan.
    shows_plan: bool = True
    # Own methods that are given as functions, by name, and so need no file.
    functions: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    # The folder in which the model's compiled fits are kept, if they are to outlast the process.
    machine_code: Path | None = None

    @cached_property
    def observed(self) -> Observed:
        return self.read_data()

    @property
    def samples(self) -> Samples:
        """What was observed, for a method that serves only one right-censored sample."""
        assert isinstance(self.observed, Samples)
        return self.observed

    @cached_property
    def data(self) -> LikelihoodData:
        return self.objective(self.observed)

    def objective(self, observed: Observed) -> LikelihoodData:
        """What the likelihood is to see: the rows of each term, or else their spacings."""
        return self.transform(group_by_term(self.model, observed))

    @cached_property
    def cache(self) -> dict[Any, Any]:
        """What one method has worked out about these data, and another would only repeat."""
        return {}

    @cached_property
    def estimands(self) -> Quantities:
        """The quantities that have a true value, an interval and a posterior."""
        return self.quantities.without_criteria()

    @property
    def model(self) -> Model:
        return self.quantities.model


class Cost(NamedTuple):
    """The bytes and nanoseconds of one replicate, and the bytes that any block needs besides."""

    memory: float
    time: float
    fixed_memory: float = 0


class Method(ABC):
    """One computation. It may answer to several names, as a chain gives points and intervals."""

    # Names its rule in the workflow, and its folder in the cache.
    name: ClassVar[str]
    # How each of its registered names is shown, and which of them are intervals.
    labels: ClassVar[Mapping[str, str]]
    intervals: ClassVar[Collection[str]] = ()

    # What a user may set. A study gives these under the method's `name`.
    settings: ClassVar[tuple[Setting, ...]] = ()

    # The methods, by registered name, whose answers it is given.
    needs: ClassVar[tuple[str, ...]] = ()
    # It runs once under each prior. `BayesMethod` sets this, and gives the posteriors.
    takes_prior: ClassVar[bool] = False
    # Whether it predicts unseen failures: at its maximum, from its posterior, or does nothing else.
    predicts: ClassVar[Literal["", "maximum", "posterior", "only"]] = ""
    # It also serves groups, causes, links, intervals and late entry, so never reads `samples`.
    any_design: ClassVar[bool] = False
    serves: ClassVar[Collection[str]] = ("simulation", "data")
    # The kinds of generated code that it loads, and the highest derivative of the likelihood.
    code: ClassVar[tuple[str, ...]] = ()
    order: ClassVar[int] = 2
    # The terms of the likelihood that it needs besides those of the data.
    terms: ClassVar[tuple[str, ...]] = ()
    # The steps that errata may replace.
    steps: ClassVar[tuple[str, ...]] = ()
    # Options that it gets as None, so that they can change without repeating it.
    ignores: ClassVar[tuple[str, ...]] = ()
    # The options of few methods, such as `predictions`, which the others get as None.
    uses: ClassVar[tuple[str, ...]] = ()

    # A job for each block; one job for all the replicates; or so cheap that it is not stored.
    scope: ClassVar[Literal["block", "scenario", "inline"]] = "block"
    # Worth a cluster's queue even in a small run.
    is_costly: ClassVar[bool] = False
    # Its values cannot leave a quantity's range.
    stays_in_range: ClassVar[bool] = False
    # Its value of an infinite expectation can still be stable, and so is kept with a flag.
    keeps_infinite: ClassVar[bool] = True

    def outputs(self, options: Options) -> list[Output]:
        return [
            Output(name, options.quantities, "interval" if name in self.intervals else "point")
            for name in options.names
        ]

    @abstractmethod
    def run(self, problem: Problem, options: Options, given: Mapping[str, Answer]) -> Answer:
        """An estimate for each of `outputs(options)`. No replicate may affect another."""

    def refusal(self, options: Options) -> str:
        """Why it cannot serve these options, and the remedy, to follow its name in a message."""
        return ""

    def design_refusal(self, distribution: Definition, test: Design | None) -> str:
        """The same for a model and a scheme. A data file that no scheme censors has no `test`."""
        if self.any_design or is_one_sample(distribution):
            return ""
        return "needs one right-censored sample, with no groups, causes or links. Use mle."

    def required(self, options: Options) -> tuple[str, ...]:
        return self.needs

    def relevant_options(self, options: Options) -> Options:
        """Only what can change its answer, since that enters its cache key."""
        unused = [*self.ignores, *(name for name in _OPT_IN if name not in self.uses)]
        settings = {each.name: options.settings[each.name] for each in self.settings}
        return options._replace(settings=settings, **dict.fromkeys(unused))  # type: ignore[arg-type]

    def companions(self, name: str) -> list[str]:
        """The names that a study's real data report along with this one."""
        return []

    def cost(self, units: int, options: Options) -> Cost:
        """For samples of this size. A cluster is asked for several times as much."""
        return Cost(300 * units, 5e4 + 5e3 * units)


class Fitted(NamedTuple):
    """The estimate of each quantity, and its standard error."""

    point: Estimate
    se: Floats


def to_shared(maximum: Maximum, se: Floats) -> dict[str, Any]:
    return maximum._asdict() | {"se": se}


def maximum_of(answer: Answer) -> Maximum:
    return Maximum(*(answer.shared[name] for name in Maximum._fields))


def fitted_of(answer: Answer) -> Fitted:
    point = next(output for output in answer.estimates if output.kind == "point")
    return Fitted(answer.estimates[point], answer.shared["se"])
