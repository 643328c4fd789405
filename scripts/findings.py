"""Measure how far the printed cells bear out each finding."""

from pathlib import Path

from lifetest.audit.diff import diff
from lifetest.audit.findings import weigh_findings, write_findings
from lifetest.runner.job import run
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.report_jobs import study_report

# The fork server works this out once, for all the reports that need it.
PRECOMPUTE = diff


@study_report
def main(path: Path, planned: PlannedStudy) -> None:
    """Write the study's findings.csv."""
    write_findings(path, weigh_findings(planned))


if __name__ == "__main__":
    run(main)
