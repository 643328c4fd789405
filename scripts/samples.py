"""Run the life test for one block of replicates."""

from lifetest.censoring.life_test import simulate
from lifetest.files.store import read_checked, write_pieces
from lifetest.models.model import Model
from lifetest.runner.job import Job, run
from lifetest.runner.settings import SampleSettings
from lifetest.simulation.designs import design_of_job
from lifetest.simulation.replacements import step_function
from lifetest.simulation.streams import streams


def main(job: Job[SampleSettings]) -> None:
    """Write the block's censored samples, one piece at a time."""
    settings, model = job.settings, Model.from_source(read_checked(job.path("model")))
    test, draw = design_of_job(job), step_function(job, "samples", simulate)
    assert test
    blocks = (streams(settings["streams"], "samples", piece.replicates) for piece in job.pieces())
    write_pieces(job.target, (draw(test, model, settings["truth"], b).to_arrays() for b in blocks))


if __name__ == "__main__":
    run(main)
