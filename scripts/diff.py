"""Compare a study's printed numbers with ours."""

from pathlib import Path

from lifetest.audit.diff import diff, write_diff
from lifetest.runner.job import run
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.report_jobs import study_report

# The fork server works this out once, for all the reports that need it.
PRECOMPUTE = diff


@study_report
def main(path: Path, planned: PlannedStudy) -> None:
    """Write the study's diff.csv, with a verdict for each printed number."""
    write_diff(path, diff(planned))


if __name__ == "__main__":
    run(main)
