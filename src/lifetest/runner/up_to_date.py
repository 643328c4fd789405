"""A record of the last run, if it left every report up to date.

While all that its keys rest on is unchanged, the same run has nothing to do, and needs no plan.
"""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lifetest.errors import InputError
from lifetest.files.digests import digest, file_digest
from lifetest.files.store import read_record, write_record
from lifetest.runner.config import ROOT, RunConfig
from lifetest.runner.keys import environment
from lifetest.runner.manifest import is_current

if TYPE_CHECKING:
    from lifetest.runner.run import Run

RECORD = Path("results", "finished.json")


class Finished(NamedTuple):
    """`files` holds the digest of each file that was read, and `keys` the key of each report."""

    settings: str
    files: dict[str, str]
    keys: dict[str, str]
    is_small: bool


def _settings(config: RunConfig) -> str:
    folders = list(map(str, [ROOT, *config.folders()]))
    return digest(config.model_dump(), folders, environment(), sys.version)


def record_finished(run: "Run") -> None:
    """Write the record, unless a report is still to be made."""
    if _are_current(run.report_keys):
        finished = Finished(_settings(run.config), run.watched, run.report_keys, run.is_small)
        write_record(RECORD, finished)


def still_finished(config: RunConfig) -> Finished | None:
    """The record, if it is of a run with these settings and nothing has changed since."""
    with contextlib.suppress(OSError, InputError, TypeError):
        last = Finished(*read_record(RECORD))
        if (
            last.settings == _settings(config)
            and all(file_digest(path) == known for path, known in last.files.items())
            and _are_current(last.keys)
        ):
            return last
    return None


def _are_current(keys: dict[str, str]) -> bool:
    return all(is_current(Path(report), key) for report, key in keys.items())
