"""Derive the quantities of a scenario, with their gradients."""

from lifetest.files.store import write_checked
from lifetest.models.symbolic.generate import quantities_source
from lifetest.runner.job import Job, run


def main(job: Job) -> None:
    """Write the quantities' generated source."""
    write_checked(job.target, quantities_source(**job.settings))


if __name__ == "__main__":
    run(main)
