import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetest.errors import InputError
from lifetest.models.spec.formula import evaluate, parse


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("2 + 3 * 4", 14),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8 / 4 / 2", 1),
        ("lambda * 1e-1", 0.3),
        ("ceil(15 / 2) - floor(15 / 2)", 1),
        ("min(3, max(1, 2))", 2),
        ("log(e) + pi", 1 + math.pi),
    ],
)
def test_arithmetic_follows_the_usual_rules(formula, expected):
    assert evaluate(formula, {"lambda": 3}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('os')", "cannot stand"),
        ("(x).real", "cannot stand"),
        ("2 x", "write every product"),
        ("(1 + 2", "brackets"),
        ("9^9^9^9", "no finite value"),
        ("1 / 0", "no finite value"),
        ("1e999", "too large"),
        ("(" * 5000 + "1" + ")" * 5000, "Shorten"),
        ("-" * 500 + "1", "nest"),
        ("lamda", "Did you mean 'lambda'"),
        ("open(1)", "unknown function"),
    ],
)
def test_bad_formulas_are_refused(formula, message):
    with pytest.raises(InputError, match=message):
        evaluate(formula, {"lambda": 3})


@given(st.text("0123456789.e+-*/^(), xmaxlog_[]'", max_size=30) | st.text(max_size=10))
def test_any_text_gives_a_finite_number_or_a_refusal(text):
    try:
        value = evaluate(text, {"x": 2.0})
    except InputError:
        return
    assert math.isfinite(value)


def test_both_power_signs_mean_the_same():
    assert parse("a ^ b") == parse("a ** b") == ["^", "a", "b"]


def test_a_dotted_name_is_only_a_name():
    assert parse("2 * use.mean + 1.e3") == ["+", ["*", 2.0, "use.mean"], 1000.0]
    with pytest.raises(InputError, match=r"unknown name 'x\.real'"):
        evaluate("x.real", {"x": 1})
