"""Draw a study's figures."""

from lifetest.reporting.figures.write import write_figures
from lifetest.runner.job import run
from lifetest.runner.report_jobs import study_report

main = study_report(write_figures)

if __name__ == "__main__":
    run(main)
