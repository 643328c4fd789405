"""A method on the product of spacings, in place of the likelihood."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lifetest.censoring.design import Design
from lifetest.censoring.spacings import spacings
from lifetest.methods.names import SPACINGS, on_spacings, without_spacings
from lifetest.methods.protocol import Answer, Cost, Method, Options, Output, Problem
from lifetest.models.spec.definition import Definition, is_right_censored

_SHARED_TRAITS = (
    *("takes_prior", "predicts", "serves", "code", "order", "scope", "uses"),
    *("is_costly", "stays_in_range", "keeps_infinite"),
)
# The spacings are no likelihood, so they have no AIC.
_GOODNESS = ("fit",)


class OnSpacings(Method):
    """The `inner` method sees other data, and otherwise knows nothing of it."""

    terms = ("left", "intervals")

    def __init__(self, inner: Method) -> None:
        self.inner = inner
        traits: dict[str, Any] = {name: getattr(inner, name) for name in _SHARED_TRAITS}
        vars(self).update(
            traits,
            name=on_spacings(inner.name),
            labels={
                on_spacings(name): "MPS" if on_spacings(name) == SPACINGS else f"MPS {label}"
                for name, label in inner.labels.items()
            },
            intervals=tuple(map(on_spacings, inner.intervals)),
            needs=tuple(map(_needed, inner.needs)),
        )

    def outputs(self, options: Options) -> list[Output]:
        outputs = self.inner.outputs(_plain(options))
        return [_renamed(output) for output in outputs if output.quantities != _GOODNESS]

    def run(self, problem: Problem, options: Options, given: Mapping[str, Answer]) -> Answer:
        options = _plain(options)
        estimates, shared = self.inner.run(
            replace(problem, transform=spacings),
            options,
            {name: given[_needed(name)] for name in self.inner.required(options)},
        )
        return Answer({_renamed(output): each for output, each in estimates.items()}, shared)

    def refusal(self, options: Options) -> str:
        return self.inner.refusal(_plain(options))

    def design_refusal(self, distribution: Definition, test: Design | None) -> str:
        if distribution.get("covariates") or not is_right_censored(distribution):
            return (
                "needs the exact time of each failure, with no late entry and no column of "
                "stresses. Use a method of the likelihood."
            )
        return self.inner.design_refusal(distribution, test)

    def required(self, options: Options) -> tuple[str, ...]:
        return tuple(map(_needed, self.inner.required(_plain(options))))

    def narrowed(self, options: Options) -> Options:
        return self.inner.narrowed(_plain(options))._replace(names=options.names)

    def companions(self, name: str) -> list[str]:
        return list(map(on_spacings, self.inner.companions(without_spacings(name))))

    def cost(self, units: int, options: Options) -> Cost:
        return self.inner.cost(2 * units, _plain(options))


def _needed(name: str) -> str:
    """An elicited prior stays the same prior."""
    return name if name == "elicitation" else on_spacings(name)


def _plain(options: Options) -> Options:
    return options._replace(names=tuple(map(without_spacings, options.names)))


def _renamed(output: Output) -> Output:
    return output._replace(name=on_spacings(output.name))
