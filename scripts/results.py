"""Write a study's results.csv."""

from pathlib import Path

from lifetest.runner.job import run
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.report_jobs import study_report
from lifetest.simulation.results import collect_results, write_results


@study_report
def main(path: Path, planned: PlannedStudy) -> None:
    """Collect the summaries of all the study's scenarios into one long table."""
    write_results(path, collect_results(planned.study, planned.plans.values()))


if __name__ == "__main__":
    run(main)
