"""Which coordinates and quantities the data determine, in a model that declares a ridge.

Such a model depends on its parameters only through its `identified` functions. A quantity is
identified if its gradient lies in the span of theirs, which is tested at the probe points.
"""

from itertools import combinations

import numpy as np
import sympy as sp

from lifetest.arrays import Floats
from lifetest.errors import InputError
from lifetest.models.coordinates import to_natural
from lifetest.models.model import execute
from lifetest.models.probe_points import probe_points
from lifetest.models.symbolic import printing
from lifetest.models.symbolic.distribution import SymbolicModel

# Singular values below this share of the largest are rounding errors.
_RANK_TOLERANCE = 1e-7


def at_probe_points(symbolic: SymbolicModel, expression: sp.Expr, order: int) -> Floats:
    """Evaluate an expression (`order` 0) or its gradient (1) at each of the `probe_points`.

    Numerical integrals are held constant, since they depend on the distribution alone.
    """
    source = printing.differentiable("probe", expression, symbolic.working, order, "integrate")
    points = probe_points(len(symbolic.working))
    return execute(printing.HEADER + source)["probe"].jet(order, points, lambda *_: 0.7)[order]


def _identified_gradients(symbolic: SymbolicModel) -> Floats:
    """The gradients of the `identified` functions, as [probe, function, coordinate]."""
    trees = symbolic.distribution["identified"].values()
    return np.stack(
        [at_probe_points(symbolic, symbolic.quantity(tree), 1) for tree in trees], axis=1
    )


def _rank(gradients: Floats) -> int:
    """The largest rank that the gradients have at any probe point."""
    return int(np.linalg.matrix_rank(gradients, rtol=_RANK_TOLERANCE).max())


def is_identified(symbolic: SymbolicModel, expression: sp.Expr) -> bool:
    """Whether the expression is constant along the declared ridge."""
    if not symbolic.distribution["identified"]:
        return True
    declared = _identified_gradients(symbolic)
    gradient = np.nan_to_num(at_probe_points(symbolic, expression, 1))
    return _rank(np.concatenate([declared, gradient[:, None]], axis=1)) == _rank(declared)


def free_coordinates(symbolic: SymbolicModel) -> list[int]:
    """Choose coordinates that reach every distribution of the model while the others stay at zero.

    Without a ridge these are all. A ridge along which the distribution changes is refused.
    """
    everything = list(range(len(symbolic.working)))
    if not symbolic.distribution["identified"]:
        return everything
    for time in to_natural(np.array([-0.9, -0.2, 0.3, 0.8]), symbolic.distribution["support"]):
        if not is_identified(symbolic, symbolic.log_sf.xreplace({symbolic.x: sp.Float(time)})):
            raise InputError(
                "distribution.identified: the distribution depends on more than these functions. "
                "Add the missing one."
            )
    declared = _identified_gradients(symbolic)
    rank = _rank(declared)
    subsets = map(list, combinations(everything, rank))
    return next(subset for subset in subsets if _rank(declared[..., subset]) == rank)
