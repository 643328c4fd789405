"""Write the page over all studies."""

from lifetest.files.job import Job, run
from lifetest.reporting.overview import write_index
from lifetest.study.run import Run


def main(job: Job) -> None:
    write_index(job.target, Run.of_job(job))


run(main)
