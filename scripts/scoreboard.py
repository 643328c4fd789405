"""Write the committed summary of a full run, with its pictures."""

from lifetest.audit.diff import diff
from lifetest.reporting.pages.scoreboard import write_scoreboard
from lifetest.runner.job import run
from lifetest.runner.report_jobs import overview_report

# The fork server works this out once, for all the reports that need it.
PRECOMPUTE = diff
main = overview_report(write_scoreboard)

if __name__ == "__main__":
    run(main)
