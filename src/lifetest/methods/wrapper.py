"""The base of a method that is made from another, such as its twin on the spacings."""

from inspect import get_annotations

from lifetest.censoring.design import Design
from lifetest.methods.protocol import Cost, Method, Options, Output
from lifetest.models.spec.definition import Definition


class Wrapper(Method):
    """A method that is like its `inner` one in all that a subclass does not declare or override.

    It takes over each trait of `Method`, such as `labels` or `scope`, and passes each question on.
    """

    def __init__(self, inner: Method) -> None:
        self.inner = inner
        subclasses = [each for each in type(self).__mro__ if issubclass(each, Wrapper)]
        for trait in get_annotations(Method):
            if not any(trait in vars(each) for each in subclasses):
                setattr(self, trait, getattr(inner, trait))

    def inner_options(self, options: Options) -> Options:
        """Translate the wrapper's options into those that the inner method is given."""
        return options

    def outputs(self, options: Options) -> list[Output]:
        return self.inner.outputs(self.inner_options(options))

    def refusal(self, options: Options) -> str:
        return self.inner.refusal(self.inner_options(options))

    def design_refusal(self, distribution: Definition, test: Design | None) -> str:
        return self.inner.design_refusal(distribution, test)

    def required(self, options: Options) -> tuple[str, ...]:
        return self.inner.required(self.inner_options(options))

    def relevant_options(self, options: Options) -> Options:
        return self.inner.relevant_options(self.inner_options(options))._replace(
            names=options.names
        )

    def companions(self, name: str) -> list[str]:
        return self.inner.companions(name)

    def cost(self, units: int, options: Options) -> Cost:
        return self.inner.cost(units, self.inner_options(options))
