"""Generate the source of a model and of its quantities."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import sympy as sp

from lifetest.arrays import Floats
from lifetest.errors import InputError
from lifetest.models.coordinates import to_natural
from lifetest.models.integrals.properties import integrate
from lifetest.models.model import Model, execute
from lifetest.models.probe_points import probe_points
from lifetest.models.spec.definition import Definition
from lifetest.models.spec.estimands import Quantity
from lifetest.models.spec.formula import names_in_order
from lifetest.models.spec.support import find_corners
from lifetest.models.symbolic import primitives, printing
from lifetest.models.symbolic.distribution import SymbolicModel, SymbolicTerm
from lifetest.models.symbolic.joint import JointModel, symbolic_of

_OF_TIME = ("log_pdf", "log_sf")
_PROBE_ARGUMENTS = {"quantile": 0.3, "renyi": 0.6}


def model_source(distribution: Definition, order: int = 2) -> str:
    """With exact derivatives up to `order`. Each further order multiplies SymPy's work."""
    symbolic = symbolic_of(distribution)
    definition = {key: dict(distribution)[key] for key in ("parameters", "bounds", "support")}
    if isinstance(symbolic, JointModel):
        definition["formula_order"] = list(range(len(symbolic.working)))
        source = _terms_source(symbolic, {}, order) + _lifetimes_source(symbolic)
        source += _ends_source({x.index: x for x in symbolic.lifetimes if x.entry["terms"]})
    else:
        definition |= {
            "formula_order": list(
                map(names_in_order(distribution["survival"]).index, symbolic.names)
            ),
            "definition_to_check": distribution if symbolic.is_partial else None,
        }
        named = {name: SymbolicTerm(getattr(symbolic, name), [symbolic.x]) for name in _OF_TIME}
        source = _terms_source(symbolic, named, order) + _ends_source({0: symbolic})
    source = printing.HEADER + "inf = 1e999\n" + source
    source += f"definition = {definition!r}\nfree = {_free_coordinates(symbolic)!r}\n"
    with np.errstate(all="ignore"):
        _check_closed_forms(symbolic, Model.from_source(source))
    return source


def _terms_source(symbolic: SymbolicModel, more: Mapping[str, SymbolicTerm], order: int) -> str:
    source, written = "", dict[tuple[sp.Expr, str], str]()
    for name, (expression, columns) in {**more, **symbolic.terms}.items():
        arguments = ", ".join(map(str, columns))
        if written.setdefault((expression, arguments), name) == name:
            source += printing.differentiable(name, expression, symbolic.working, order, arguments)
        else:
            source += f"{name} = {written[expression, arguments]}\n"
    return source + f"terms = dict({', '.join(f'{name}={name}' for name in symbolic.terms)})\n"


def _lifetimes_source(joint: JointModel) -> str:
    """Each distribution is a model of its own, which the lifetimes that have it share."""
    source, listed, covariates = "", [], ", ".join(map(str, joint.covariates))
    distributions: list[Definition] = []
    for each in joint.lifetimes:
        if each.distribution not in distributions:
            distributions.append(each.distribution)
        links = [f"link{each.index}_{number}" for number in range(len(each.own_working))]
        for name, link in zip(links, each.own_working, strict=True):
            source += printing.differentiable(name, link, joint.working, 1, covariates)
        about = (each.entry["group"], each.entry["cause"], bool(each.entry["terms"]))
        listed.append(
            f"({distributions.index(each.distribution)}, [{', '.join(links)}], *{about!r})"
        )
    return source + (
        f"sources = {[model_source(each, order=1) for each in distributions]!r}\n"
        f"lifetimes = [{', '.join(listed)}]\nconditions = {joint.distribution['conditions']!r}\n"
    )


def _ends_source(lifetimes: Mapping[int, SymbolicModel]) -> str:
    """The ends and corners that move with the parameters alone. Lifetimes may share one."""
    ends: dict[tuple[sp.Expr, sp.Expr, bool], list[int]] = defaultdict(list)
    corners: dict[sp.Expr, None] = {}
    for index, each in lifetimes.items():
        own, entries = each.distribution, each.distribution.get("ends", [])
        for (at, side), entry in zip(each.ends, entries, strict=True):
            ends[each.in_working(at), each.in_working(side), entry["abrupt"]].append(index)
        bounds = dict(zip(each.names, own["bounds"], strict=True))
        for at in find_corners(own["survival"], bounds, entries):
            corners[each.in_working(each.expression(at, {}))] = None
    working = each.working

    def moves(place: sp.Expr) -> bool:
        return bool(place.free_symbols) and place.free_symbols <= set(working)

    source, listed = "", []
    for number, ((at, side, abrupt), owners) in enumerate(ends.items()):
        if moves(sp.Tuple(at, side)):
            source += printing.differentiable(f"end{number}", at, working, 2)
            source += printing.differentiable(f"side{number}", side, working, 0)
            listed.append(f"(end{number}, side{number}, {abrupt}, {owners})")
    names = {f"corner{number}": at for number, at in enumerate(filter(moves, corners))}
    source += "".join(printing.differentiable(name, at, working, 2) for name, at in names.items())
    return source + f"ends = [{', '.join(listed)}]\ncorners = [{', '.join(names)}]\n"


def quantities_source(distribution: Definition, quantities: Sequence[Quantity]) -> str:
    symbolic = symbolic_of(distribution)
    expressions = [symbolic.quantity(quantity["formula"]) for quantity in quantities]
    names = [f"quantity{index}" for index in range(len(quantities))]
    source = printing.HEADER + "".join(
        printing.differentiable(name, expression, symbolic.working, 2, "integrate")
        for name, expression in zip(names, expressions, strict=True)
    )
    source += printing.at_point("natural", "u", symbolic.natural, symbolic.working)
    integrals = [
        sorted(
            (str(call.args[0]), float(call.args[1])) for call in each.atoms(primitives.integrated)
        )
        for each in expressions
    ]
    identified = [_is_identified(symbolic, expression) for expression in expressions]
    return source + (
        f"inf = 1e999\nfunctions = [{', '.join(names)}]\n"
        f"definitions = {list(quantities)!r}\nidentified = {identified!r}\n"
        f"integrals = {integrals!r}\n"
    )


def _probe(symbolic: SymbolicModel, expression: sp.Expr, order: int) -> Floats:
    """The value or gradient at each probe. What depends on the distribution alone is held still."""
    source = printing.differentiable("probe", expression, symbolic.working, order, "integrate")
    points = probe_points(len(symbolic.working))
    return execute(printing.HEADER + source)["probe"].jet(order, points, lambda *_: 0.7)[order]


def _identified_gradients(symbolic: SymbolicModel) -> Floats:
    """[probe, identified function, coordinate]"""
    trees = symbolic.distribution["identified"].values()
    return np.stack([_probe(symbolic, symbolic.quantity(tree), 1) for tree in trees], axis=1)


def _rank(gradients: Floats) -> int:
    return int(np.linalg.matrix_rank(gradients, rtol=1e-7).max())


def _is_identified(symbolic: SymbolicModel, expression: sp.Expr) -> bool:
    """Whether the expression is constant along the declared ridge."""
    if not symbolic.distribution["identified"]:
        return True
    declared = _identified_gradients(symbolic)
    gradient = np.nan_to_num(_probe(symbolic, expression, 1))
    return _rank(np.concatenate([declared, gradient[:, None]], axis=1)) == _rank(declared)


def _free_coordinates(symbolic: SymbolicModel) -> list[int]:
    """Coordinates that reach every identified value while the others stay at zero."""
    everything = list(range(len(symbolic.working)))
    if not symbolic.distribution["identified"]:
        return everything
    for time in to_natural(np.array([-0.9, -0.2, 0.3, 0.8]), symbolic.distribution["support"]):
        if not _is_identified(symbolic, symbolic.log_sf.xreplace({symbolic.x: sp.Float(time)})):
            raise InputError(
                "distribution.identified: the distribution depends on more than these functions. "
                "Add the missing one."
            )
    declared = _identified_gradients(symbolic)
    rank = _rank(declared)
    subsets = map(list, combinations(everything, rank))
    return next(subset for subset in subsets if _rank(declared[..., subset]) == rank)


def _check_closed_forms(symbolic: SymbolicModel, model: Model) -> None:
    for name in symbolic.distribution["closed_forms"]:
        argument = _PROBE_ARGUMENTS.get(name, 0.0)
        stated = _probe(symbolic, symbolic.quantity([name, argument]), 0)
        numerical = integrate(model, name, probe_points(model.dimension), argument)
        for closed, exact in zip(stated, numerical, strict=True):
            if np.isfinite(exact) and not np.isclose(closed, exact, rtol=1e-4, atol=1e-6):
                raise InputError(
                    f"distribution.{name}: the closed form gives {closed:.6g} where the "
                    f"distribution itself gives {exact:.6g}. Correct it, or leave it out."
                )
