"""Derive the quantities of a scenario, with their gradients."""

from lifetest.files.job import Job, run
from lifetest.files.store import write_checked
from lifetest.models.generate import quantities_source


def main(job: Job) -> None:
    write_checked(job.target, quantities_source(**job.settings))


run(main)
