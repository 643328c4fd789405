"""Labels of groups and causes: their spelling, and those that may mark survivors."""

import engine
import pytest

import lifetest
from lifetest import InputError

FILES = engine.DATA / "faults" / "data-files"
TIMES = [3, 5, 6, 11, 12, 12]


def fit(labels, times=TIMES, **options):
    return lifetest.fit({"time": times, "mode": labels}, "exponential", cause="mode", **options)


def test_causes_that_differ_in_case_are_one():
    found = lifetest.fit(FILES / "cause_case.csv", "exponential", cause="mode")
    assert found.estimates == pytest.approx({"rate_wear": 5 / 54, "rate_shock": 2 / 54})
    assert "'Wear' as 'wear'" in found.to_dict()["notes"][0]


@pytest.mark.parametrize(
    ("usual", "other"),
    [("Süd", "Su\u0308d"), ("Straße", "STRASSE"), ("ab", "\uff41\uff42"), ("юг", "ЮГ")],
)
def test_groups_that_differ_in_case_or_form_take_the_commonest_spelling(usual, other):
    found = lifetest.fit([1, 2, 3, 4], "exponential", group=[other, usual, usual, "x"])
    assert found.estimates == pytest.approx({f"rate_{usual}": 3 / 6, "rate_x": 1 / 4})
    assert "Case and Unicode form" in found.to_dict()["notes"][0]


def test_the_end_of_the_test_is_no_cause():
    found = lifetest.fit(FILES / "cause_end_of_test.csv", "exponential", cause="mode")
    assert 1 / sum(found.estimates.values()) == pytest.approx(61 / 4)
    assert "'end of test' is read as censored" in found.to_dict()["notes"][0]


@pytest.mark.parametrize(
    ("labels", "survivor"),
    [
        (["wear", "shock", "wear", "shock", "Prüfende", "Prüfende"], "Prüfende"),
        (["1", "2", "1", "2", "9", "9"], "9"),
        (["wear", "S", "wear", "S", "shock", "wear"], "S"),
        (["wear", "C", "wear", "C", "shock", "wear"], "C"),
    ],
)
def test_a_label_that_may_mark_survivors_is_refused_until_an_option_settles_it(labels, survivor):
    with pytest.raises(InputError, match="may mark units that did not fail"):
        fit(labels)
    for censored, failures in [(f"mode={survivor}", 4), ("none", 6), ("mode=", 6)]:
        found = fit(labels, censored=censored)
        assert sum(found.estimates.values()) == pytest.approx(failures / sum(TIMES))


def test_each_group_may_end_at_its_own_time():
    with pytest.raises(InputError, match="stands only at the last time"):
        fit(["a", "b", "fin", "a", "b", "fin"], [1, 2, 3, 4, 5, 9], group=list("xxxyyy"))


def test_without_a_status_a_note_names_the_causes():
    assert "causes of failure: A, B, C." in fit(list("ABCCAB")).to_dict()["notes"][0]
