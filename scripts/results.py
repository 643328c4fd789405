"""Write a study's results.csv."""

from lifetest.files.job import Job, run
from lifetest.simulation.results import collect, write_results
from lifetest.study.run import PlannedStudy


def main(job: Job) -> None:
    planned = PlannedStudy.of_job(job)
    write_results(job.target, collect(planned.study, planned.plans.values()))


run(main)
