"""What the audit of one paper amounts to. Its own page and the overviews all start from this."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from lifetest.audit.diff import JudgedCell, diff
from lifetest.reporting.pages.findings import Finding, findings
from lifetest.reporting.score import Score, score
from lifetest.runner.planned_study import PlannedStudy
from lifetest.study.errata import Gaps, read_gaps
from lifetest.study.study import Study

# The apostrophe that keeps a spreadsheet from running a text as a formula.
_GUARD = re.compile(r"^'(?=\s*[-=+@])")


class Audited(NamedTuple):
    """`score` is None for a study with no printed numbers. `claims` are the rows of claims.csv."""

    study: Study
    judged: list[JudgedCell]
    score: Score | None
    findings: list[Finding]
    claims: list[dict[str, str]]
    gaps: Gaps

    @property
    def titles(self) -> dict[str, str]:
        """Of the findings, by id."""
        return {each.erratum.id: each.erratum.title for each in self.findings}


def audited(planned: PlannedStudy) -> Audited:
    study, errata = planned.study, planned.errata.errata
    judged = diff(planned) if study.has_published else []
    confirmed = {erratum.id for erratum in errata if erratum.status == "confirmed"}
    return Audited(
        study,
        judged,
        score(judged, confirmed) if judged else None,
        findings(errata, judged, read_report(planned, "findings")),
        read_report(planned, "claims"),
        read_gaps(study),
    )


def read_report(planned: PlannedStudy, report: str) -> list[dict[str, str]]:
    if report not in planned.reports:
        return []
    with Path(planned.output(report)).open(encoding="utf-8", newline="") as stream:
        rows = csv.DictReader(stream)
        return [{name: _GUARD.sub("", text) for name, text in row.items()} for row in rows]
