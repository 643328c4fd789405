"""Write a study's tables."""

from lifetest.files.job import Job, run
from lifetest.reporting.tables import write_tables
from lifetest.simulation.results import collect
from lifetest.study.run import PlannedStudy


def main(job: Job) -> None:
    planned = PlannedStudy.of_job(job)
    write_tables(job.target, planned.study, collect(planned.study, planned.plans.values()))


run(main)
