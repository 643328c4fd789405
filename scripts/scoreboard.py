"""Write the committed summary of a full run, with its pictures."""

from lifetest.files.job import Job, run
from lifetest.reporting.scoreboard import write_scoreboard
from lifetest.study.run import Run


def main(job: Job) -> None:
    write_scoreboard(job.target, Run.of_job(job))


run(main)
