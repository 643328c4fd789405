"""Derive a distribution's density and derivatives from its formula."""

from lifetest.files.job import Job, run
from lifetest.files.store import write_checked
from lifetest.models.generate import model_source


def main(job: Job) -> None:
    write_checked(job.target, model_source(**job.settings))


run(main)
