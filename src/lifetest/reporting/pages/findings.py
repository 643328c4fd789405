"""A paper's findings as the pages show them: what each covers and contributes, with an example."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lifetest.audit.diff import JudgedCell
from lifetest.audit.held_out import HeldOut
from lifetest.study.errata import Erratum


class ExampleCell(NamedTuple):
    """A printed cell that illustrates a finding.

    `depends`: whether it agrees only with that finding's slip repeated.
    `without`: if so, its value with all the slips but that one.
    """

    judged: JudgedCell
    depends: bool = False
    without: float | None = None


class FindingSummary(NamedTuple):
    """A finding, with counts of the printed cells that bear on it.

    `covered`: the cells that it selects.
    `reenacted`: those in which its slip is repeated, of which `agreeing` then agree.
    `alone`: those that stop agreeing without it, or None if the run did not find out.
    `unreproduced`: those that name it and that are explained, undefined or different.
    `held_out`: its test on other cells, if one of its inputs was fitted to some.
    """

    erratum: Erratum
    covered: int
    reenacted: int
    agreeing: int
    alone: int | None
    unreproduced: int
    held_out: HeldOut | None
    example: ExampleCell | None


def summarise_findings(
    errata: Sequence[Erratum], judged: Sequence[JudgedCell], rows: Sequence[Mapping[str, str]]
) -> list[FindingSummary]:
    """Summarise each erratum from the `rows` of findings.csv: confirmed first, largest first."""
    by_id = {row["id"]: row for row in rows}
    summaries = [_finding(erratum, judged, by_id.get(erratum.id, {})) for erratum in errata]
    return sorted(summaries, key=lambda each: (each.erratum.status, -each.unreproduced))


def _finding(
    erratum: Erratum, judged: Sequence[JudgedCell], row: Mapping[str, str]
) -> FindingSummary:
    """Summarise one erratum from its row of findings.csv, and choose its example."""

    def count(column: str) -> int:
        return int(row.get(column) or 0)

    named = [each for each in judged if erratum.id in each.errata]
    if position := count("example_row"):
        without = float(row["example_without"]) if row["example_without"] else None
        example: ExampleCell | None = ExampleCell(judged[position - 1], True, without)
    else:
        # A cell that it merely covers may differ for another reason, and so show nothing of it.
        explained = (each for each in named if each.verdict == "explained")
        example = _typical([each for each in explained if erratum.id in each.applied])
    held_out = HeldOut(*map(count, ("fitted", "held_out", "held_out_agreeing")))
    return FindingSummary(
        erratum,
        count("covered"),
        count("reenacted"),
        count("agreeing"),
        count("alone") if row.get("alone") else None,
        sum(each.verdict in ("explained", "differs", "undefined") for each in named),
        held_out if row.get("held_out") else None,
        example,
    )


def _typical(cells: Sequence[JudgedCell]) -> ExampleCell | None:
    """The cell of median discrepancy, among those that the fewest other errata touch."""
    fewest = min((len(each.errata) for each in cells), default=0)
    ranked = sorted(
        (each for each in cells if len(each.errata) == fewest),
        key=lambda each: abs(c.difference) / c.tolerance if (c := each.comparison) else 0,
    )
    return ExampleCell(ranked[len(ranked) // 2]) if ranked else None
