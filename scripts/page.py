"""Write a study's page."""

from lifetest.audit.diff import diff
from lifetest.reporting.pages.study_page import write_page
from lifetest.runner.job import run
from lifetest.runner.report_jobs import study_report

# The fork server works this out once, for all the reports that need it.
PRECOMPUTE = diff
main = study_report(write_page)

if __name__ == "__main__":
    run(main)
