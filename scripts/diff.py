"""Compare a study's printed numbers with ours."""

from lifetest.audit.diff import diff, write_diff
from lifetest.files.job import Job, run
from lifetest.simulation.results import collect
from lifetest.study.run import PlannedStudy


def main(job: Job) -> None:
    planned = PlannedStudy.of_job(job)
    write_diff(job.target, diff(planned.study.published, collect(planned)))


run(main)
