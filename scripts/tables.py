"""Write a study's tables."""

from pathlib import Path

from lifetest.reporting.tables.data_tables import data_tables
from lifetest.reporting.tables.write import write_tables
from lifetest.runner.job import run
from lifetest.runner.planned_study import PlannedStudy
from lifetest.runner.report_jobs import study_report
from lifetest.simulation.results import collect_results


@study_report
def main(path: Path, planned: PlannedStudy) -> None:
    """Write the study's folder of tables, as CSV and LaTeX."""
    results = collect_results(planned.study, planned.plans.values())
    write_tables(path, planned.study, results, list(data_tables(planned, results)))


if __name__ == "__main__":
    run(main)
