"""A scenario's quantities at run time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from lifetest.arrays import Booleans, Floats
from lifetest.models.definition import Quantity
from lifetest.models.integrals import integrate
from lifetest.models.interpolation import Interpolated
from lifetest.models.jets import Differentiable, Jet
from lifetest.models.model import Model, execute


@dataclass(frozen=True)
class Quantities:
    """`identified` is false for a quantity that varies along the model's ridge.

    `integrated` is true for one that holds an integral. `natural` gives each parameter at u.
    """

    model: Model
    definitions: list[Quantity]
    functions: list[Differentiable]
    identified: Booleans
    integrated: Booleans
    natural: Callable[..., Any]
    source: str
    _integrals: dict[tuple[str, float], Interpolated] = field(default_factory=dict)

    @classmethod
    def from_source(cls, model: Model, source: str) -> "Quantities":
        names = execute(source)
        flags = np.array(names["identified"]), np.array(names["integrated"])
        return cls(
            model, names["definitions"], names["functions"], *flags, names["natural"], source
        )

    @property
    def labels(self) -> list[str]:
        return [definition["label"] for definition in self.definitions]

    @property
    def limits(self) -> Floats:
        """[quantity, (lower, upper)]"""
        return np.array([definition["limits"] for definition in self.definitions], dtype=float)

    def of_parameters(self) -> "Quantities":
        """All but the optimality criteria, which have no interval and no posterior."""
        return self.only(np.array([not each["criterion"] for each in self.definitions]))

    def only(self, kept: Booleans) -> "Quantities":
        return replace(
            self,
            definitions=list(compress(self.definitions, kept)),
            functions=list(compress(self.functions, kept)),
            identified=self.identified[kept],
            integrated=self.integrated[kept],
        )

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
        if (name, argument) not in self._integrals:
            function = partial(integrate, self.model, name, argument=argument)
            self._integrals[name, argument] = Interpolated(function)
        return self._integrals[name, argument](u)

    def jet(self, order: int, u: Floats) -> Jet:
        """[replicate, quantity, coordinates...] at points u[replicate, parameter]."""
        jets = [f.jet(order, u, partial(integrate, self.model)) for f in self.functions]
        return [np.stack(parts, axis=1) for parts in zip(*jets, strict=True)]
