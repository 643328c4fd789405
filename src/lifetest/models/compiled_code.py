"""What a model's machine code offers, for the layers that call it without importing it.

`inference/compiled` implements this. Each call says what it could not do, and the caller then does
that in NumPy. The derivatives are in working coordinates.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from lifetest.arrays import Booleans, Floats, Integers
from lifetest.models.jets import Differentiable, Jet

# For each term of the likelihood, its columns[column, sample, row] and counts[sample, row].
TermArrays = Mapping[str, tuple[Floats, Floats]]


class NewtonOutcome(NamedTuple):
    """How each of many runs of Newton's method ended in the machine code.

    `value` and `covariance` are NaN unless it `is_maximum`. One that `is_undecided` is to be run
    again in NumPy, and its `point` is its start. Any other was given up, or had no start.
    """

    point: Floats
    value: Floats
    covariance: Floats
    is_maximum: Booleans
    is_undecided: Booleans


class CompiledCode(Protocol):
    """A model's likelihood, inverse hazard and delta method, as machine code.

    `rows[task]` is the sample of each task. A `basis[coordinate, direction]` turns a point into
    the model's working coordinates.
    """

    def times_at(self, u: Floats, hazards: Floats) -> Floats:
        """The times at which -log S reaches the `hazards`, at one point u. NaN where not found."""

    def jet(self, terms: TermArrays, rows: Integers, u: Floats, order: int) -> Jet | None:
        """The log-likelihood and its derivatives at u[task], or None if they have no code."""

    def values(
        self, terms: TermArrays, basis: Floats, rows: Integers, points: Floats
    ) -> Floats | None:
        """The log-likelihood at points[task, point], or None if it has no code."""

    def newton(
        self,
        terms: TermArrays,
        basis: Floats,
        logarithmic: Booleans,
        rows: Integers,
        starts: Floats,
        to_beat: Floats,
    ) -> NewtonOutcome:
        """Maximise the log-likelihood from each start. A run that cannot reach `to_beat` stops."""

    def delta_method(
        self,
        functions: Sequence[Differentiable],
        identity: tuple[str, ...],
        points: Floats,
        covariances: Floats,
    ) -> Floats | None:
        """Values and standard errors, as [2, point, function], or None if they have no code.

        The functions must need no integral. Their code is cached under the `identity`.
        """
