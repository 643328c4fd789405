"""Write the committed summary of a full run, with its pictures."""

from lifetest.audit.diff import diff
from lifetest.reporting.pages.scoreboard import write_scoreboard
from lifetest.runner.job import run
from lifetest.runner.reports import overview_report

SHARED = diff
main = overview_report(write_scoreboard)

if __name__ == "__main__":
    run(main)
