"""A chain's settings. Planning reads them, so they stand apart from LLVM."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Step = Sequence[float] | Literal["mle"] | None


class ChainSettings(NamedTuple):
    """`draws` includes the burn-in. `step` is each parameter's proposal sd, on that `scale`.

    A `step` of "mle" takes the MLE's covariance. With none, the posterior's curvature sets it.
    """

    draws: int
    burn_in: int
    update: Literal["joint", "one_at_a_time", "gibbs"]
    scale: Literal["working", "natural"] = "working"
    step: Step = None
