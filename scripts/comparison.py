"""Draw a study's printed numbers against ours."""

from pathlib import Path

from lifetest.audit.diff import diff
from lifetest.reporting.figures.comparison import write_comparison
from lifetest.runner.job import run
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.report_jobs import study_report

# The fork server works this out once, for all the reports that need it.
PRECOMPUTE = diff


@study_report
def main(path: Path, planned: PlannedStudy) -> None:
    """Write the study's folder of comparison figures."""
    write_comparison(path, planned.study, diff(planned))


if __name__ == "__main__":
    run(main)
