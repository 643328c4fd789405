"""Derive the log prior of a set of families."""

from lifetest.files.store import write_checked
from lifetest.inference.priors.generate import prior_source
from lifetest.runner.job import Job, run


def main(job: Job) -> None:
    """Write the log prior's generated source."""
    write_checked(job.target, prior_source(**job.settings))


if __name__ == "__main__":
    run(main)
