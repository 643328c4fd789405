"""The generated code that methods load, beyond the model and its quantities."""

from collections.abc import Callable
from typing import Any, NamedTuple

from lifetest.methods.protocol import Options


class Generator(NamedTuple):
    """`entry` writes the source, from the distribution and the arguments that `settings` picks."""

    entry: str
    settings: Callable[[Options], dict[str, Any]]


def _prior(options: Options) -> dict[str, Any]:
    assert options.prior
    return {key: value for key, value in options.prior.items() if key in ("families", "density")}


def _kernel(options: Options) -> dict[str, Any]:
    return _prior(options) | {"update": options.chain.update, "scale": options.chain.scale}


GENERATORS = {
    "prior": Generator("lifetest.inference.priors.generate:prior_source", _prior),
    "kernel": Generator(
        "lifetest.inference.sampler.generate:kernel_source",
        _kernel,
    ),
}
