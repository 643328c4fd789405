"""Run the life test for one block of replicates."""

from lifetest.censoring.life_test import simulate
from lifetest.files.job import Job, run
from lifetest.files.store import write_arrays
from lifetest.simulation.replacements import step
from lifetest.simulation.stages import Inputs
from lifetest.simulation.streams import streams


def main(job: Job) -> None:
    model, settings = Inputs(job).model, job.settings
    generators = streams(settings["streams"], "samples", job.replicates)
    samples = step(job, "samples", simulate)(
        settings["life_test"], model, settings["truth"], generators
    )
    write_arrays(job.target, samples.to_arrays())


run(main)
