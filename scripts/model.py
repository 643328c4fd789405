"""Derive a distribution's density and derivatives from its formula."""

from lifetest.files.store import write_checked
from lifetest.models.symbolic.generate import model_source
from lifetest.runner.job import Job, run


def main(job: Job) -> None:
    """Write the model's generated source."""
    write_checked(job.target, model_source(**job.settings))


if __name__ == "__main__":
    run(main)
