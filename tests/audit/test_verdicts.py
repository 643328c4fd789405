import numpy as np
import pytest
from scipy.stats import false_discovery_control

from lifetest.audit.diff import control_false_discoveries, judge_cell
from lifetest.simulation.performance import exact_summary
from lifetest.simulation.results import Result
from lifetest.study.format.cells import Cell
from lifetest.study.format.published import Published


def judged(printed, statistic="mean", stated=1000, infinite="", **changes):
    cell = Cell("n=30", "mle", "", "", "alpha", statistic)
    measure = (
        exact_summary(1.0)
        | {"mcse": 0.01, "used": 1000, "attempted": 1000, "spread": 0.3}
        | changes
    )
    return judge_cell(Published(cell, printed, 1, ""), Result(cell, measure, stated, infinite))


def test_the_tolerance_combines_both_errors_and_the_rounding():
    assert judged("1.00").comparison.tolerance == pytest.approx(0.03 * 2**0.5 + 0.005)
    assert judged("1.000", stated=50).comparison.tolerance == pytest.approx(0.03 * 21**0.5 + 0.0005)


@pytest.mark.parametrize(
    ("printed", "options", "verdict", "agrees"),
    [
        ("1.042", {}, "reproduced", True),
        ("1.044", {}, "differs", False),
        ("1.042", {"spread": 0.05}, "inconclusive", True),
        ("1.044", {"spread": 0.05}, "differs", False),
        ("1.044", {"dominated": True}, "inconclusive", False),
        ("1.042", {"dominated": True}, "reproduced", True),
        ("1.044", {"heavy_tailed": True}, "inconclusive", False),
        ("1.042", {"heavy_tailed": True}, "inconclusive", True),
        ("1.042", {"heavy_tailed": True, "divergent": 3}, "inconclusive", True),
        ("1.042", {"infinite": "why"}, "reproduced", True),
        ("1.042", {"divergent": 1000, "unsettled": 40}, "reproduced", True),
        ("0.998", {"statistic": "coverage", "mcse": 0.0}, "reproduced", True),
        ("0.980", {"statistic": "coverage", "mcse": 0.0}, "differs", False),
        ("1.0015", {"attempted": 0, "mcse": 0.0}, "reproduced", True),
        ("1.0017", {"attempted": 0, "mcse": 0.0}, "differs", False),
        ("585.01", {"statistic": "aic", "value": 585.0, "attempted": 1}, "reproduced", True),
        ("585.50", {"statistic": "aic", "value": 585.0, "attempted": 1}, "differs", False),
    ],
)
def test_verdicts(printed, options, verdict, agrees):
    row = judged(printed, **options)
    assert (row.verdict, row.comparison.agrees) == (verdict, agrees)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (
            {"value": None, "used": 0, "left_out": {"it is not identifiable": 1000}},
            "not identifiable",
        ),
        ({"infinite": "why", "dominated": True}, "would not settle"),
        (
            {"infinite": "why", "unsettled": 200, "flagged": {"a flag": 200}},
            "200 of 1000 doubtful but included: a flag",
        ),
        ({"divergent": 3, "dominated": True}, "would not settle"),
        ({"divergent": 1000, "unsettled": 60}, "would not settle"),
    ],
)
def test_a_cell_without_a_value_is_undefined_and_says_why(options, reason):
    row = judged("1.0", **options)
    assert (row.verdict, row.comparison, row.result.value) == ("undefined", None, None)
    assert reason in row.result.flag
    assert any(
        cause in row.reason for cause in (reason, "formally infinite: why", "does not exist")
    )


def test_false_discoveries_are_controlled_as_by_scipy():
    cells = [judged(f"{value:.3f}") for value in np.random.default_rng(1).normal(1, 0.035, 300)]
    adjusted = false_discovery_control([cell.comparison.p_value for cell in cells], method="by")
    expected = [
        p <= 0.05 if cell.verdict == "differs" else None
        for cell, p in zip(cells, adjusted, strict=True)
    ]
    assert set(expected) == {None, True, False}
    assert [cell.survives for cell in control_false_discoveries(cells)] == expected
    assert control_false_discoveries([]) == []
