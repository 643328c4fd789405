"""A scenario's quantities at run time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import compress
from typing import Any

import numpy as np

from lifetest.arrays import Booleans, Floats
from lifetest.models.integrals.chebyshev import Interpolant, Interpolated
from lifetest.models.integrals.properties import integrate
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.model import Model, execute
from lifetest.models.spec.estimands import Quantity

# A property of the distribution that has no closed form, by its name and argument.
Integral = tuple[str, float]
# With so few, an integral costs its calls and not its points, so one call takes all of a stencil's.
_FEW_COORDINATES = 100


@dataclass(frozen=True)
class Quantities:
    """`identified` is false for a quantity that varies along the model's ridge.

    `integrals` lists those that each quantity holds. `natural` gives each parameter at u.
    """

    model: Model
    definitions: list[Quantity]
    functions: list[Differentiable]
    identified: Booleans
    integrals: list[list[Integral]]
    natural: Callable[..., Any]
    source: str
    interpolants: Mapping[Integral, Interpolant] = field(default_factory=dict)

    @classmethod
    def from_source(cls, model: Model, source: str) -> "Quantities":
        names = execute(source)
        parts = {key: names[key] for key in ("definitions", "functions", "integrals", "natural")}
        return cls(model, identified=np.array(names["identified"]), source=source, **parts)

    @property
    def labels(self) -> list[str]:
        return [definition["label"] for definition in self.definitions]

    @property
    def limits(self) -> Floats:
        """[quantity, (lower, upper)]"""
        return np.array([each["limits"] for each in self.definitions], dtype=float).reshape(-1, 2)

    def without_criteria(self) -> "Quantities":
        """All but the optimality criteria, which have no interval and no posterior."""
        return self.subset([not definition["criterion"] for definition in self.definitions])

    def subset(self, kept: Booleans | list[bool]) -> "Quantities":
        return replace(
            self,
            definitions=list(compress(self.definitions, kept)),
            functions=list(compress(self.functions, kept)),
            identified=self.identified[kept],
            integrals=list(compress(self.integrals, kept)),
        )

    @cached_property
    def interpolated(self) -> dict[Integral, Interpolated]:
        """Each integral, as a function of the points of one posterior."""
        return {
            (name, argument): Interpolated(partial(integrate, self.model, name, argument=argument))
            for integrals in self.integrals
            for name, argument in integrals
        }

    def interpolated_near(self, points: Floats) -> "Quantities":
        """For many points[point, coordinate]: with the integrals interpolated, if all can be."""
        if not self.interpolated or not len(points):
            return self
        low, high = points.min(axis=0), points.max(axis=0)
        # The differences of a gradient reach a little beyond the points, and take four each.
        margin, count = (high - low) / 100, len(points) + 4 * points.size
        found = {
            integral: interpolant
            for integral, each in self.interpolated.items()
            if (interpolant := each.covering(low - margin, high + margin, count))
        }
        return replace(self, interpolants=found) if len(found) == len(self.interpolated) else self

    def _integral(self, name: str, u: Floats, argument: float) -> Floats:
        if interpolant := self.interpolants.get((name, argument)):
            return interpolant(u.reshape(-1, u.shape[-1])).reshape(u.shape[:-1])
        return integrate(self.model, name, u, argument)

    def _scales(self, u: Floats) -> Floats | float:
        if self.interpolants:
            return np.min([each.radius for each in self.interpolants.values()], axis=0)
        return self.model.coordinate_scales(u) if any(self.integrals) else 1.0

    def values(self, u: Floats, known: Mapping[Integral, Floats] | None = None) -> Floats:
        """[quantity, ...] at points u[..., parameter], where the integrals may be `known`."""

        def integral(name: str, points: Floats, argument: float) -> Floats:
            return known[name, argument] if known else self._integral(name, points, argument)

        values = np.empty((len(self.functions), *u.shape[:-1]))
        for index, function in enumerate(self.functions):
            values[index] = function(u, integral)
        return values

    def jet(self, order: int, u: Floats) -> Jet:
        """[replicate, quantity, coordinates...] at points u[replicate, parameter]."""
        scales, integral = self._scales(u) if order else 1.0, self._integral
        stacked = u.size <= _FEW_COORDINATES and any(self.integrals)
        jets = [f.jet(order, u, integral, scales=scales, stacked=stacked) for f in self.functions]
        return [np.stack(parts, axis=1) for parts in zip(*jets, strict=True)]
