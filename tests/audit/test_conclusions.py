import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetest.audit.conclusions import AGAINST, FOR, UNCLEAR, conclude, verdict_of
from lifetest.reporting.claims import in_sentences
from lifetest.study.claims import Claim, Pair
from lifetest.study.format.cells import Cell

EXPECTATIONS = ("always", "mostly", "no_difference", "no_trend")


@pytest.mark.parametrize(
    ("expects", "total", "yes", "no", "verdict"),
    [
        ("always", 72, 0, 1, "cannot tell"),
        ("always", 72, 0, 7, "cannot tell"),
        ("always", 72, 0, 8, "fails"),
        ("always", 3, 0, 3, "fails"),
        ("always", 72, 37, 0, "holds"),
        ("always", 72, 60, 5, "holds in part"),
        ("mostly", 6, 5, 1, "holds"),
        ("mostly", 72, 30, 40, "fails"),
        ("no_trend", 20, 4, 0, "holds"),
        ("no_trend", 20, 6, 0, "fails"),
        ("no_trend", 20, 6, 6, "holds"),
        ("no_difference", 20, 1, 1, "holds"),
        ("no_difference", 20, 5, 6, "fails"),
    ],
)
def test_the_rule_of_the_manual(expects, total, yes, no, verdict):
    assert verdict_of(expects, total, yes, no) == verdict


@given(st.sampled_from(EXPECTATIONS), st.integers(0, 5), st.integers(0, 5), st.integers(5, 500))
def test_no_claim_fails_on_a_handful_of_pairs(expects, decided, no, unclear):
    no = min(no, decided)
    assert verdict_of(expects, decided + unclear, decided - no, no) != "fails"


def sentences(expects, directions):
    """The directions are of credible against Wald intervals, and then of two priors."""
    low = Cell("n=10", "hpd", "informative", "", "alpha", "length")
    rivals = low._replace(method="wald", prior=""), low._replace(prior="vague")
    found = {}
    for rival, row in zip(rivals, directions, strict=True):
        for n, each in enumerate(row):
            cells = tuple(cell._replace(scenario=f"n={n}") for cell in (low, rival))
            found[Pair(*cells, cells)] = each
    return in_sentences(Claim(id="c", claim="", expects=expects), conclude(expects, found))


def test_an_outcome_reads_as_sentences():
    assert sentences("always", [[FOR, FOR, UNCLEAR], [AGAINST] * 3]) == (
        "Of 6 comparisons, 2 support it, 3 contradict it and 1 is too close to call. "
        "Every clear comparison supports it for the informative prior against Wald. "
        "Clear comparisons contradict it for the informative prior against the vague prior "
        "(3 of 3)."
    )
    assert sentences("no_difference", [[UNCLEAR], [UNCLEAR]]) == (
        "Of 2 comparisons, none differs by clearly more than 5%."
    )
    assert sentences("no_trend", [[FOR], [AGAINST]]) == (
        "Of 2 comparisons of one level with the next, 1 shows a fall and 1 shows a rise."
    )
    assert sentences("always", [[FOR], [FOR]]) == "Of 2 comparisons, all support it."
    assert sentences("always", [[], []]) == "No comparison has a value on both sides."


def test_a_claim_on_two_statistics_says_which_one_contradicts_it():
    bayes = Cell("n=10", "hpd", "informative", "", "alpha", "length")
    wald = bayes._replace(method="wald", prior="")
    lengths = bayes, wald
    coverages = tuple(cell._replace(statistic="coverage") for cell in (wald, bayes))
    found = {Pair(*lengths, lengths): FOR, Pair(*coverages, coverages): AGAINST}
    text = in_sentences(Claim(id="c", claim=""), conclude("always", found))
    assert text.endswith("contradict it for the coverage of Wald against HPD (1 of 1).")
