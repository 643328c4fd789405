"""Search for a scenario's best plan of removals."""

from lifetest.files.store import write_record
from lifetest.planning.optimal import with_optimal_removals
from lifetest.runner.job import Job, run
from lifetest.runner.settings import SampleSettings
from lifetest.simulation.job_inputs import JobInputs


def main(job: Job[SampleSettings]) -> None:
    """Write the test's design, with the best plan filled in."""
    settings = job.settings
    assert settings["life_test"]
    seed = int(settings["streams"], 16)
    design = with_optimal_removals(
        settings["life_test"], JobInputs(job).quantities, settings["truth"], seed
    )
    write_record(job.target, design)


if __name__ == "__main__":
    run(main)
