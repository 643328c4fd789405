import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetest.audit.diff import judge_cell
from lifetest.reporting.score import score_of
from lifetest.reporting.wording import percent
from lifetest.simulation.performance import exact_summary
from lifetest.simulation.results import Result
from lifetest.study.errata import Erratum
from lifetest.study.format.cells import Cell
from lifetest.study.format.published import Published

CELL = Cell("n=30", "mle", "", "", "alpha", "mean")
SLIP = Erratum(id="slip", status="confirmed", title="A slip", evidence="Made up.")
ONE = Published(CELL, "1.000", 1, "")


def result(value):
    return Result(CELL, exact_summary(value), 1)


REPRODUCED, DIFFERS, UNDEFINED = (judge_cell(ONE, result(each)) for each in (1.0, 2.0, None))
FITTED = judge_cell(ONE, result(2.0), result(1.0), [SLIP], [SLIP], fitted=True)


def test_an_agreement_that_earns_no_verdict_is_in_no_share():
    explained = judge_cell(ONE, result(2.0), result(1.0), [SLIP], [SLIP])
    found = score_of([REPRODUCED, explained, FITTED, DIFFERS])
    assert (found.rank, found.in_tolerance) == ((0.25, 0.5), 3)


def test_a_number_with_no_correct_value_stays_so_when_a_slip_explains_it():
    explained = judge_cell(ONE, result(None), result(1.0), [SLIP], [SLIP])
    found = score_of([REPRODUCED, DIFFERS, UNDEFINED, explained])
    assert (found.defined, found.share_of_defined, found.rank[0]) == (2, 0.5, 0.25)


def test_only_a_confirmed_finding_casts_doubt_on_a_reproduced_number():
    cells = [REPRODUCED, judge_cell(ONE, result(1.0), covering=[SLIP]), FITTED]
    assert (
        score_of(cells, {"slip"}).covered_by_findings,
        score_of(cells, {"other"}).covered_by_findings,
    ) == (1, 0)


@pytest.mark.parametrize(
    ("reproduced", "inconclusive", "answer"),
    [
        (19, 5, "Yes"),
        (15, 0, "Mostly"),
        (14, 0, "In part"),
        (4, 0, "Mostly not"),
        (20, 20, "We cannot tell"),
    ],
)
def test_the_answer_rests_on_the_twenty_decided_numbers(reproduced, inconclusive, answer):
    cells = [REPRODUCED] * reproduced + [DIFFERS] * (20 - reproduced) + [FITTED] * inconclusive
    assert score_of(cells).answer == answer


@given(st.integers(0, 3000), st.integers(0, 3000))
def test_a_share_reads_as_none_or_all_only_if_it_is(count, rest):
    text = percent(count, count + rest)
    assert (text == "0%", text == "100%") == (count == 0, rest == 0 < count)
    assert abs(int(text.strip("<>%")) - 100 * count / (count + rest or 1)) <= 1
