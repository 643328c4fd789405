"""A scenario's quantities at run time."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lifetest.arrays import Booleans, Floats
from lifetest.models.definition import Quantity
from lifetest.models.integrals import integrate
from lifetest.models.interpolation import at_many
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.model import Model, execute


@dataclass(frozen=True)
class Quantities:
    """`identified` is false for a quantity that varies along the model's ridge."""

    model: Model
    definitions: list[Quantity]
    functions: list[Differentiable]
    identified: Booleans

    @classmethod
    def from_source(cls, model: Model, source: str) -> "Quantities":
        names = execute(source)
        return cls(model, names["definitions"], names["functions"], np.array(names["identified"]))

    @property
    def labels(self) -> list[str]:
        return [definition["label"] for definition in self.definitions]

    @property
    def limits(self) -> Floats:
        """[quantity, (lower, upper)]"""
        return np.array([definition["limits"] for definition in self.definitions], dtype=float)

    def of_parameters(self) -> "Quantities":
        """All but the optimality criteria, which have no interval and no posterior."""
        kept = [i for i, definition in enumerate(self.definitions) if not definition["criterion"]]
        definitions = [self.definitions[i] for i in kept]
        functions = [self.functions[i] for i in kept]
        return Quantities(self.model, definitions, functions, self.identified[kept])

    def values(self, u: Floats, nearby: bool = False) -> Floats:
        """[quantity, ...] at points u[..., parameter].

        Points of one posterior are `nearby`, and integrals are interpolated between them.
        """
        values = np.empty((len(self.functions), *u.shape[:-1]))
        for index, function in enumerate(self.functions):
            values[index] = function(
                u, self._interpolated if nearby else partial(integrate, self.model)
            )
        return values

    def _interpolated(self, name: str, u: Floats, argument: float) -> Floats:
        return at_many(lambda points: integrate(self.model, name, points, argument), u)

    def jet(self, order: int, u: Floats) -> Jet:
        """[replicate, quantity, coordinates...] at points u[replicate, parameter]."""
        jets = [f.jet(order, u, partial(integrate, self.model)) for f in self.functions]
        return [np.stack(parts, axis=1) for parts in zip(*jets, strict=True)]
