"""Generate the source of a log prior, with its derivatives."""

from collections.abc import Sequence

import sympy as sp

from lifetest.inference.priors.families import FAMILIES
from lifetest.inference.priors.formula import parts_of
from lifetest.models.spec.definition import Definition
from lifetest.models.spec.formula import Tree, is_number, parse
from lifetest.models.symbolic import branches, printing
from lifetest.models.symbolic.distribution import SymbolicModel
from lifetest.models.symbolic.joint import symbolic_of
from lifetest.models.symbolic.primitives import log_within
from lifetest.models.symbolic.stable import stable_log, stable_value


def log_prior(
    symbolic: SymbolicModel,
    families: Sequence[str],
    density: Tree | None = None,
    guided: bool = False,
) -> sp.Expr:
    """Return the log prior density of the working coordinates, Jacobian included, as a formula.

    Its hyperparameters are read from an array `hyper`. If `guided`, each family that ends abruptly
    is replaced by its smooth guide.
    """
    total = sp.S.Zero
    if density is not None:
        total = symbolic.in_working(
            branches.piecewise(stable_log, symbolic.expression(density, {}))
        )
    for index, family in enumerate(map(FAMILIES.__getitem__, families)):
        a, b = (sp.Symbol(f"hyper[{index}, {which}]", real=True) for which in (0, 1))
        symbols = {"x": symbolic.parameters[index], "a": a, "b": b}
        marginal = symbolic.expression(parse(family.log_density), symbols)
        if guided and family.guide:
            limits = sp.Add(*marginal.atoms(log_within))
            marginal = limits + symbolic.expression(parse(family.guide), symbols)
        total += symbolic.in_working(stable_value(marginal)) + symbolic.log_jacobian(index)
    return total


def prior_source(
    distribution: Definition, families: Sequence[str], density: Tree | None = None
) -> str:
    """Generate the Python source of a prior, which `Posterior.from_source` loads.

    It defines `log_prior`, `log_guide` and `log_jacobian` with two derivatives each, the
    `families`, and the `numbers` in the formula of the `density`.
    """
    symbolic = symbolic_of(distribution)
    functions = [
        printing.differentiable(
            name, log_prior(symbolic, families, density, guided), symbolic.working, 2, "hyper"
        )
        for name, guided in (("log_prior", False), ("log_guide", True))
    ]
    jacobian = sp.Add(*map(symbolic.log_jacobian, range(len(families))))
    functions.append(printing.differentiable("log_jacobian", jacobian, symbolic.working, 2))
    numbers = None if density is None else sorted(set(filter(is_number, parts_of(density))))
    facts = f"families = {list(families)!r}\nnumbers = {numbers!r}\n"
    return printing.HEADER + "".join(functions) + facts
