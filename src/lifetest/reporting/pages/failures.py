"""Count the replicates in which an estimator failed or was flagged, for a study's page."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lifetest.reporting.labels import estimator_name, symbol
from lifetest.simulation.results import Result


class FailureCount(NamedTuple):
    """How often one estimator of a section has no value, or a flagged one, for one reason.

    `outcome` says which of the two, and `estimates` of those `attempted` met it.
    """

    section: str
    estimator: str
    quantities: str
    reason: str
    outcome: str
    estimates: int
    attempted: int


def failure_counts(results: Sequence[Result]) -> list[FailureCount]:
    """Count the failed and the flagged estimates of a simulation, by estimator and reason.

    An estimate is one quantity in one replicate of one scenario.
    """
    counts: Counter[tuple[str, str, str, str]] = Counter()
    quantities: dict[tuple[str, str, str, str], dict[str, None]] = defaultdict(dict)
    attempted: Counter[tuple[str, str]] = Counter()
    # Every measure of an estimator rests on the same replicates, so any one of them serves.
    measured = (
        each for each in results if each.summary["attempted"] > 1 and not each.cell.get("data")
    )
    for result in {each.cell._replace(statistic=""): each for each in measured}.values():
        cell, summary = result.cell, result.summary
        estimator = (cell.section, estimator_name(*cell.labels.estimator).text)
        attempted[estimator] += summary["attempted"]
        for outcome, by_reason in (
            ("doubtful but included", summary["flagged"]),
            ("left out", summary["left_out"]),
        ):
            for reason, count in by_reason.items():
                counts[*estimator, reason, outcome] += count
                quantities[*estimator, reason, outcome][symbol(cell.quantity).text] = None
    return [
        FailureCount(
            section,
            name,
            ", ".join(quantities[section, name, reason, outcome]),
            reason,
            outcome,
            count,
            attempted[section, name],
        )
        for (section, name, reason, outcome), count in counts.items()
    ]
