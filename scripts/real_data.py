"""Write the real-data rows of a study's results."""

from pathlib import Path

from lifetest.runner.job import run
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.report_jobs import study_report
from lifetest.simulation.results import collect_results, write_results


@study_report
def main(path: Path, planned: PlannedStudy) -> None:
    """Write the study's real_data.csv."""
    plans = [plan for scenario, plan in planned.plans.items() if scenario.data]
    write_results(path, collect_results(planned.study, plans))


if __name__ == "__main__":
    run(main)
