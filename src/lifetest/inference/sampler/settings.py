"""The settings of a Markov chain. Planning reads them, so they stand apart from LLVM."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Step = Sequence[float] | Literal["mle"] | None


class ChainSettings(NamedTuple):
    """How long a Markov chain runs, and how it moves.

    `draws`: its number of steps, with the burn-in.
    `burn_in`: the number of first steps that are discarded.
    `update`: whether a step moves all parameters at once, each in turn, or each in turn with a
        direct (Gibbs) draw wherever the full conditional is a gamma or an inverse gamma.
    `scale`: whether proposals are made in working coordinates or in the natural parameters.
    `step`: each parameter's proposal sd on that scale, or "mle" for the MLE's covariance. With
        None, the posterior's curvature sets it.
    """

    draws: int
    burn_in: int
    update: Literal["joint", "one_at_a_time", "gibbs"]
    scale: Literal["working", "natural"] = "working"
    step: Step = None
