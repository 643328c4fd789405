import numpy as np
import pytest
from scipy import special

from lifetest.models.integrals.tanh_sinh import on_nodes, tanh_sinh_rule


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0.3, 2), (4, 0.2), (0.5, 0.5)])
def test_the_rule_gives_the_beta_function_though_an_end_is_infinite(a, b):
    rule = tanh_sinh_rule(1 / 8, -6, 6)
    integral = rule.weights @ (rule.below ** (a - 1) * rule.above ** (b - 1))
    assert integral == pytest.approx(special.beta(a, b), rel=1e-13)


def test_each_row_is_integrated_between_its_own_times_and_keeps_its_other_columns():
    lower, upper, stress = columns = np.array([[0.0, 1.0], [4.0, 9.0], [2.0, 3.0]])
    (times, _, stresses), log_weights = on_nodes(columns)
    integrals = (np.exp(log_weights) * stresses / np.sqrt(times)).sum(axis=-1)
    assert integrals == pytest.approx(2 * stress * (np.sqrt(upper) - np.sqrt(lower)), rel=1e-10)
