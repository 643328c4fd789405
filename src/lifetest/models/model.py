"""A distribution at run time: its generated functions, with no SymPy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.models import coordinates
from lifetest.models.inversion import invert
from lifetest.models.jets import Differentiable, Jet

_QUARTILE_HAZARDS = -np.log([0.75, 0.5, 0.25])


def execute(source: str) -> dict[str, Any]:
    """Run source that lifetest generated, and return its names."""
    namespace: dict[str, Any] = {}
    exec(compile(source, "<lifetest generated code>", "exec"), namespace)
    return namespace


class MovingEnd(NamedTuple):
    """`support.End`, as functions of the working coordinates, for these of the lifetimes."""

    at: Differentiable
    side: Differentiable
    abrupt: bool
    lifetimes: Sequence[int]


@dataclass(frozen=True, eq=False)
class Lifetime:
    """One of a model's lifetimes. `model` is its distribution, in coordinates of its own."""

    model: "Model"
    links: list[Differentiable]
    group: str
    cause: str
    is_observed: bool

    @property
    def name(self) -> str:
        return ".".join(filter(None, [self.group, self.cause]))

    def coordinates_at(self, u: Floats, condition: Sequence[Any] = (), order: int = 0) -> Jet:
        """Its coordinates at those of the whole model, as [..., own coordinate, model's]."""
        jets = [link.jet(order, u, *condition) for link in self.links]
        return [np.stack(each, axis=-1 - rank) for rank, each in enumerate(zip(*jets, strict=True))]


@dataclass(frozen=True, eq=False)
class Model:
    """Functions take working coordinates `u[..., parameter]`, broadcast against times `x[...]`.

    `free` lists the coordinates that the likelihood determines: all of them, unless the model
    declares a ridge. `terms` holds the likelihood's term for each kind of event.

    `support` holds every time that any parameters allow. Beyond one of the `ends` the density is
    zero. `formula_order` ranks the parameters as the formula first names them. `corners` are the
    times at which a min, max or abs turns, where they move. `definition_to_check` is set if
    some parameters within the bounds give no distribution.

    A model of several `lifetimes` has no density or survival of its own. `conditions` are a few
    values of its covariates, as [condition, covariate].

    With `compiled` code, from `compiled.model.in_lanes`, its fits and the draws of its resamples
    run in the vector lanes.
    """

    parameters: list[str]
    bounds: list[Sequence[float]]
    support: Sequence[float]
    free: list[int]
    log_pdf: Differentiable
    log_sf: Differentiable
    terms: dict[str, Differentiable]
    ends: list[MovingEnd] = field(default_factory=list)
    formula_order: list[int] = field(default_factory=list)
    corners: list[Differentiable] = field(default_factory=list)
    definition_to_check: Any = None
    lifetimes: list[Lifetime] = field(default_factory=list)
    conditions: Sequence[Sequence[float]] = ((),)
    source: str = ""
    compiled: Any = None

    @classmethod
    def from_source(cls, source: str) -> "Model":
        names = execute(source)
        functions: dict[str, Any] = {
            key: names.get(key) for key in ("free", "log_pdf", "log_sf", "terms", "corners")
        }
        if "lifetimes" in names:
            models = list(map(cls.from_source, names["sources"]))
            lifetimes = [Lifetime(models[i], *rest) for i, *rest in names["lifetimes"]]
            functions |= {"lifetimes": lifetimes, "conditions": names["conditions"]}
        ends = [MovingEnd(*end) for end in names["ends"]]
        return cls(**names["definition"], **functions, ends=ends, source=source)

    @property
    def dimension(self) -> int:
        return len(self.parameters)

    @property
    def identifiable(self) -> bool:
        return len(self.free) == self.dimension

    def to_working(self, parameters: Any) -> Floats:
        return self._each(coordinates.to_working, parameters)

    def to_natural(self, u: Floats) -> Floats:
        return self._each(coordinates.to_natural, u)

    def jacobian(self, u: Floats) -> Floats:
        """d parameter / d working coordinate, for each parameter."""
        return np.exp(self._each(coordinates.log_jacobian, u))

    def _each(self, transform: Any, values: Any) -> Floats:
        columns = np.moveaxis(np.asarray(values, dtype=float), -1, 0)
        return np.stack(list(map(transform, columns, self.bounds)), axis=-1)

    def distributions(self, u: Floats) -> Iterator[tuple["Model", Floats]]:
        """Each distribution that the data see, with its own coordinates at these points."""
        if not self.lifetimes:
            yield self, u
        for lifetime, condition in self.observed:
            yield lifetime.model, lifetime.coordinates_at(u, condition)[0]

    @property
    def observed(self) -> list[tuple[Lifetime, Sequence[float]]]:
        """Each lifetime that has data, at each condition."""
        return [(x, each) for x in self.lifetimes if x.is_observed for each in self.conditions]

    def limits(self, u: Floats) -> tuple[Any, Any]:
        """The ends of the support at each point. One that never moves is a plain number."""
        low: Any = self.support[0]
        high: Any = self.support[1]
        for end in self.ends:
            at, side = end.at.jet(0, u)[0], end.side(u)
            low = np.fmax(low, np.where(side > 0, at, np.nan))
            high = np.fmin(high, np.where(side < 0, at, np.nan))
        return low, high

    def cumulative_hazard(self, u: Floats, time: Any) -> Floats:
        """-log S, also at times outside the support."""
        low, high = self.limits(u)
        inside = -self.log_sf(u, np.asarray(time, dtype=float))
        return np.select([np.less_equal(time, low), np.less(time, high)], [0.0, inside], np.inf)

    def inverse_hazard(self, u: Floats, cumulative_hazard: Any) -> Floats:
        """The time at which -log S reaches each value; NaN if none can be found."""
        return invert(self, u, cumulative_hazard)

    def coordinate_scales(self, u: Floats) -> Floats:
        """For each coordinate, a step that changes the distribution by about its own spread.

        Differences are taken over a share of it, whatever the unit of a location or a threshold.
        """
        if self.lifetimes:
            links = [(x.model, x.coordinates_at(u, condition, 1)) for x, condition in self.observed]
            slopes = np.concatenate(
                [d / m.coordinate_scales(v)[..., None] for m, (v, d) in links], axis=-2
            )
        else:
            x = self.inverse_hazard(u[..., None, :], _QUARTILE_HAZARDS)
            slopes = self.log_sf.jet(1, u[..., None, :], x)[1] / _QUARTILE_HAZARDS[:, None]
        stride = 1 / np.fmax.reduce(np.abs(slopes), axis=-2)
        is_bounded = np.isfinite(self.bounds).any(axis=1)
        return np.where(is_bounded | ~np.isfinite(stride), np.fmin(stride, 1), stride)
