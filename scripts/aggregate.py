"""Turn a scenario's replicates into performance measures."""

from lifetest.files.store import write_record
from lifetest.runner.job import Job, run
from lifetest.runner.settings import AggregateSettings
from lifetest.simulation.aggregate import aggregate
from lifetest.simulation.estimates import Estimates


def main(job: Job[AggregateSettings]) -> None:
    """Write each cell's measure with its Monte Carlo error."""
    write_record(job.target, list(aggregate(Estimates(job))))


if __name__ == "__main__":
    run(main)
