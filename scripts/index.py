"""Write the page over all studies."""

from lifetest.audit.diff import diff
from lifetest.reporting.pages.overview import write_index
from lifetest.runner.job import run
from lifetest.runner.report_jobs import overview_report

# The fork server works this out once, for all the reports that need it.
PRECOMPUTE = diff
main = overview_report(write_index)

if __name__ == "__main__":
    run(main)
