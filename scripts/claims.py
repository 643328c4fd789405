"""Test a paper's conclusions on its tables and on ours."""

from pathlib import Path

from lifetest.audit.claims import judge_claims
from lifetest.reporting.claims import write_claims
from lifetest.runner.job import run
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.report_jobs import study_report


@study_report
def main(path: Path, planned: PlannedStudy) -> None:
    """Write the study's claims.csv."""
    write_claims(path, judge_claims(planned))


if __name__ == "__main__":
    run(main)
