"""A quantity's range follows from its parts, and holds all its values."""

import math

import engine
import numpy as np
import pytest

from lifetest.models.spec.estimands import define_quantity
from lifetest.models.spec.evaluate import value_at
from lifetest.models.spec.ranges import range_of

INF = math.inf


@pytest.mark.parametrize(
    ("formula", "limits"),
    [
        ("1 - reliability(2)", [0, 1]),
        ("100 * (1 - reliability(2)^3)", [0, 100]),
        ("3 * reliability(2)^2 - 2 * reliability(2)^3", [0, 1]),
        ("-log(reliability(2))", [0, INF]),
        ("reliability(3) / reliability(2)", [0, 1]),
        ("reliability(2) / reliability(3)", [0, INF]),
        ("reliability(2) * (1 - reliability(2))", [0, 1]),
        ("reliability(2) - reliability(3)", [-1, 1]),
        ("exp(mu + sigma^2 / 2)", [0, INF]),
        ("quantile(0.9) / mean", [0, INF]),
        ("sigma / (sigma + hazard(1))", [0, 1]),
        ("mu / (mu + sigma)", [-INF, INF]),
        ("1 - sigma", [-INF, 1]),
        ("mu^2", [0, INF]),
        ("1 / mu", [-INF, INF]),
        ("log(sigma)", [-INF, INF]),
        ("digamma(reliability(2))", [-INF, INF]),
        ("shannon", [-INF, INF]),
        ("2 * pi", [-INF, INF]),
    ],
)
def test_the_range_of_a_formula(formula, limits):
    assert define_quantity("q", formula, engine.distribution("lognormal"), {})["limits"] == limits


def test_no_value_of_a_random_formula_leaves_its_range():
    rng = np.random.default_rng(1)
    ranges = {"a": (0, INF), "b": (-INF, INF), "c": (0, 1), "d": (-3, -1)}
    values = {"a": rng.lognormal(0, 2, 200), "b": rng.normal(0, 3, 200)}
    values |= {name: rng.uniform(*ranges[name], 200) for name in "cd"}
    functions = [(name, 2) for name in (*"+-*/^", "min", "max")]
    functions += [(name, 1) for name in ("exp", "log", "sqrt", "abs", "atan", "asin", "cos", "erf")]

    def tree(depth):
        if not depth or rng.random() < 0.2:
            return [*ranges, 2.0, -1.0, 0.5, 3.0, -2.0][rng.integers(9)]
        name, count = functions[rng.integers(len(functions))]
        return [name, *(tree(depth - 1) for _ in range(count))]

    for formula in (tree(3) for _ in range(2000)):
        low, high = range_of(formula, lambda part: ranges.get(str(part)))
        found = np.atleast_1d(value_at(formula, values))
        found = found[np.isfinite(found)]
        slack = 1e-12 * np.abs(found)
        assert (found + slack >= low).all() and (found - slack <= high).all(), formula
