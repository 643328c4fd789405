"""A job: one unit of work as the workflow hands it to a script, and the running of it."""

import contextlib
import json
import logging
import re
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from lifetest.errors import InputError
from lifetest.files.checksums import checksum
from lifetest.files.digests import file_digest, first_digest
from lifetest.files.ownership import discard
from lifetest.runner.refusals import INTERRUPTED, record_refusal

# A job holds this many replicates at a time, so its memory does not grow with its block.
PIECE_SIZE = 1000
# The CPU time at which this process began, and at which each of its jobs ended.
_CPU_TIMES = [0.0]

Settings = TypeVar("Settings", covariant=True)


@dataclass(frozen=True)
class Job(Generic[Settings]):
    """One run of a script, which makes one output.

    `stage`: the name of its rule.
    `script`: the name of the file in scripts/ that it runs.
    `description`: the study and scenario that it is for.
    `inputs`: the outputs of other jobs that it reads, by name.
    `block`: its first replicate, and one past its last.
    `files`: a study's own data or code.
    `replace`: the functions of that code which stand in for steps of the engine, by step.
    `watched`: the digest of each file, source included, that its key covers.
    """

    stage: str
    script: str
    description: str
    output: str
    log: str
    settings: Settings
    inputs: dict[str, list[str]] = field(default_factory=dict)
    block: tuple[int, int] = (0, 0)
    files: dict[str, str] = field(default_factory=dict)
    replace: dict[str, str] = field(default_factory=dict)
    watched: dict[str, str] = field(default_factory=dict)

    @property
    def replicates(self) -> range:
        """The numbers of the replicates in the job's block."""
        return range(*self.block)

    def pieces(self) -> Iterator["Job[Settings]"]:
        """Split the job into copies that each cover at most PIECE_SIZE of its replicates."""
        for start in self.replicates[::PIECE_SIZE]:
            yield replace(self, block=(start, min(start + PIECE_SIZE, self.replicates.stop)))

    @property
    def target(self) -> Path:
        """The job's output, as a Path."""
        return Path(self.output)

    @property
    def input_paths(self) -> list[str]:
        """The files of all the job's inputs."""
        return [path for paths in self.inputs.values() for path in paths]

    @property
    def title(self) -> str:
        """The line that names the job in its log and in the progress bar."""
        first, stop = self.block
        block = f", replicates {first} to {stop - 1}" if stop > 1 else ""
        return f"{self.stage}: {self.description}{block}"

    def path(self, name: str) -> Path:
        """The file of an input that has exactly one."""
        (only,) = self.paths(name)
        return only

    def paths(self, name: str) -> list[Path]:
        """The files of an input, or none if the job lacks that input."""
        return [Path(path) for path in self.inputs.get(name, [])]

    def to_json(self) -> str:
        """The job as JSON, as a script reads it from standard input."""
        return json.dumps(vars(self))


def run(work: Callable[[Job[Any]], None]) -> None:
    """Call `work` on the job given on standard input, and log its cost. A failure exits with 1."""
    job: Job[Any] = Job(**json.load(sys.stdin))
    print(job.title, flush=True)
    logging.basicConfig(stream=sys.stdout, format="%(message)s")
    logging.getLogger("lifetest").setLevel(logging.INFO)
    try:
        _run_timed(work, job)
        return
    except KeyboardInterrupt:
        print("Interrupted.")
        sys.exit(INTERRUPTED)
    except (InputError, OSError) as error:
        print(record_refusal(error).report)
    except (Exception, SystemExit):
        traceback.print_exc(file=sys.stdout)
    finally:
        # The checksum tells this log from one that somebody has added to.
        with contextlib.suppress(OSError):
            sys.stdout.flush()
            print(checksum([Path(job.log).read_bytes()]).decode(), flush=True)
    sys.exit(1)


def _run_timed(work: Callable[[Job[Any]], None], job: Job[Any]) -> None:
    """Do the work, check that its files did not change, and print its CPU time and memory."""
    started = time.process_time()
    _check_unchanged(job, first_digest)
    # Overflow and invalid values are expected; each one ends as a counted status.
    with np.errstate(all="ignore"):
        work(job)
    _check_unchanged(job, file_digest)
    _CPU_TIMES.append(ended := time.process_time())
    print(f"CPU seconds: {started - _CPU_TIMES[-2]:.2f} to start, {ended - started:.2f} of work")
    # getrusage would give the peak of the process that started this one, if that is higher.
    with contextlib.suppress(OSError):
        if peak := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            print(f"peak memory: {int(peak[1]) / 1000:.0f} MB")


def _check_unchanged(job: Job[Any], digest_of: Callable[[str], str]) -> None:
    """Fail, and discard the output, if a watched file differs from what was planned.

    An output made from other content than its key stands for would poison the cache.
    """
    for path, planned in job.watched.items():
        if digest_of(path) != planned:
            discard(job.target)
            raise InputError(f"{path} changed during this run. Run it again.")
