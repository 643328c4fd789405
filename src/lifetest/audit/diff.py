"""Set each printed number beside ours."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lifetest.audit.verdicts import Comparison, compare, judge
from lifetest.files.tables import write_csv
from lifetest.simulation.results import Result
from lifetest.study.cells import KEY_COLUMNS
from lifetest.study.published import Published

COLUMNS = (
    "table",
    *KEY_COLUMNS,
    *("published", "replicated", "mcse", "tolerance", "agrees"),
    *("as_computed", "as_computed_tolerance", "as_computed_agrees"),
    *("verdict", "errata", "reason"),
)


class Judged(NamedTuple):
    published: Published
    result: Result | None
    comparison: Comparison | None
    verdict: str
    reason: str


def diff(published: Sequence[Published], results: Sequence[Result]) -> list[Judged]:
    by_key = {result.cell.key: result for result in results}
    judged = []
    for printed in published:
        result = by_key.get(printed.cell.key)
        comparison = compare(printed, result) if result else None
        judged.append(Judged(printed, result, comparison, *judge(result, comparison)))
    return judged


def write_diff(path: Path, judged: Sequence[Judged]) -> None:
    write_csv(path, [COLUMNS, *map(_row, judged)])


def _row(judged: Judged) -> list[object]:
    published, result, comparison, verdict, reason = judged
    ours = (result.value, result.mcse) if result else (None, None)
    test = (comparison.tolerance, comparison.agrees) if comparison else (None, None)
    labels = (published.cell.table, *published.cell[:6])
    return [*labels, published.value, *ours, *test, None, None, None, verdict, "", reason]
