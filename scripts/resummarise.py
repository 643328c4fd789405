"""Apply the summary functions of a study's errata to one scenario."""

from lifetest.audit.stored import resummarise
from lifetest.files.store import write_record
from lifetest.runner.job import Job, run
from lifetest.runner.settings import ResummariseSettings


def main(job: Job[ResummariseSettings]) -> None:
    """Write the value and the Monte Carlo error of each summary that is asked for."""
    write_record(job.target, list(resummarise(job)))


if __name__ == "__main__":
    run(main)
