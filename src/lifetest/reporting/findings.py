"""What the audit of one paper amounts to."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lifetest.audit.diff import Judged, expected_false_alarms
from lifetest.study.errata import Erratum


class Finding(NamedTuple):
    """`example` is a typical cell among those that the erratum explains, or else covers."""

    erratum: Erratum
    explained: int
    differing: int
    undefined: int
    example: Judged | None


class Score(NamedTuple):
    """`agreeing_at_all` also counts the cells that agree only under the errata."""

    verdicts: Counter[str]
    agreeing: int
    agreeing_at_all: int
    by_chance: float
    surviving: int

    @property
    def total(self) -> int:
        return self.verdicts.total()

    def share(self, count: int) -> str:
        return f"{count / self.total:.0%}" if self.total else "none"

    @property
    def answer(self) -> str:
        """To the question whether the paper replicates."""
        decided = self.total - self.verdicts["inconclusive"]
        if 2 * decided <= self.total:
            return "We cannot tell"
        share = self.verdicts["reproduced"] / decided
        return (
            "Yes"
            if share >= 0.95
            else "Mostly"
            if share >= 0.75
            else "In part"
            if share >= 0.25
            else "Mostly not"
        )


def score(judged: Sequence[Judged]) -> Score:
    return Score(
        Counter(each.verdict for each in judged),
        sum(bool(each.comparison and each.comparison.agrees) for each in judged),
        sum(any(comparison.agrees for comparison in each.comparisons) for each in judged),
        expected_false_alarms(judged),
        sum(bool(each.survives) for each in judged),
    )


def findings(errata: Sequence[Erratum], judged: Sequence[Judged]) -> list[Finding]:
    """Confirmed findings first, and the largest of them first."""
    found = []
    for erratum in errata:
        named = [each for each in judged if erratum.id in each.errata]
        explained, differing, undefined = (
            [each for each in named if each.verdict == verdict]
            for verdict in ("explained", "differs", "undefined")
        )
        example = _typical(explained or differing or undefined)
        found.append(Finding(erratum, len(explained), len(differing), len(undefined), example))
    return sorted(
        found, key=lambda f: (f.erratum.status, -(f.explained + f.differing + f.undefined))
    )


def _typical(cells: Sequence[Judged]) -> Judged | None:
    """The median discrepancy among the cells that the fewest other errata touch."""
    fewest = min((len(each.errata) for each in cells), default=0)
    ranked = sorted(
        (each for each in cells if len(each.errata) == fewest),
        key=lambda each: abs(c.difference) / c.tolerance if (c := each.comparison) else 0,
    )
    return ranked[len(ranked) // 2] if ranked else None
