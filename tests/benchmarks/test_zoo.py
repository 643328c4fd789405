"""A seeded part of the zoo. `python -m benchmarks.zoo` checks every family in every unit."""

import numpy as np
import pytest

from benchmarks.zoo import likelihood
from benchmarks.zoo.families import FAMILIES

CHOSEN = np.random.default_rng(1).choice(len(FAMILIES), 8, replace=False)


@pytest.mark.slow
@pytest.mark.parametrize("family", [FAMILIES[index] for index in CHOSEN], ids=lambda f: f.name)
def test_a_family_agrees_with_scipy_in_the_extreme_units(family):
    findings = list(likelihood.check(family, seed=1, units=(1, 1e-6, 1e9)))
    assert len(findings) > 8
    assert [each for each in findings if each.verdict != "right"] == []


def test_the_zoo_notices_a_wrong_formula():
    rayleigh = next(family for family in FAMILIES if family.name == "Rayleigh")
    wrong = rayleigh._replace(formula="F = 1 - exp(-x^2 / (2.001 * s^2))")
    assert "wrong" in {each.verdict for each in likelihood.check(wrong, seed=1, units=(1,))}
