"""A paper's verdicts in sum. Every share that a report gives is a ratio of these counts."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from lifetest.audit.diff import JudgedCell, expected_false_alarms
from lifetest.reporting.wording import join_words

# By the least share of the decided numbers that must be reproduced.
_ANSWERS = {0.95: "Yes", 0.75: "Mostly", 0.25: "In part", 0: "Mostly not"}


class Score(NamedTuple):
    """`defined` numbers have a value under the stated method.

    `in_tolerance` also counts the agreements that are too weak for a verdict. `doubted` numbers
    are reproduced, although a confirmed finding covers them.
    """

    verdicts: Counter[str]
    defined: int
    in_tolerance: int
    covered_by_findings: int
    by_chance: float
    surviving: int

    @property
    def total(self) -> int:
        return self.verdicts.total()

    @property
    def reproduced(self) -> int:
        return self.verdicts["reproduced"]

    @property
    def accounted_for(self) -> int:
        return self.reproduced + self.verdicts["explained"]

    @property
    def rank(self) -> tuple[float, float]:
        """The higher, the better the paper replicates."""
        return self.reproduced / self.total, self.accounted_for / self.total

    @property
    def share_of_defined(self) -> float:
        return self.reproduced / self.defined if self.defined else 0

    @property
    def answer(self) -> str:
        """To the question whether the paper replicates."""
        decided = self.total - self.verdicts["inconclusive"]
        if 2 * decided <= self.total:
            return "We cannot tell"
        return next(word for least, word in _ANSWERS.items() if self.reproduced / decided >= least)

    @property
    def answer_rule(self) -> str:
        return join_words(
            [f"“{word}” from {least:.0%}" for least, word in _ANSWERS.items() if least]
        )


def score_of(judged: Sequence[JudgedCell], confirmed: Collection[str] = ()) -> Score:
    """`confirmed` holds the ids of the confirmed findings."""
    return Score(
        Counter(each.verdict for each in judged),
        sum(not each.result or each.result.value is not None for each in judged),
        sum(any(comparison.agrees for comparison in each.comparisons) for each in judged),
        sum(
            each.verdict == "reproduced" and any(name in confirmed for name in each.covering)
            for each in judged
        ),
        expected_false_alarms(judged),
        sum(bool(each.survives) for each in judged),
    )
