"""Read back the CSV reports of a study, for its page and for the summary of a run."""

import csv
import re
from pathlib import Path

from lifetest.runner.planned_study import PlannedStudy

# The apostrophe that keeps a spreadsheet from running a text as a formula.
_GUARD = re.compile(r"^'(?=\s*[-=+@])")


def read_report(planned: PlannedStudy, report: str) -> list[dict[str, str]]:
    """The rows of one of a study's CSV reports, or none if the study has no such report."""
    if report not in planned.reports:
        return []
    with Path(planned.output(report)).open(encoding="utf-8", newline="") as stream:
        rows = csv.DictReader(stream)
        return [{name: _GUARD.sub("", text) for name, text in row.items()} for row in rows]
