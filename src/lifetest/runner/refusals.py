"""Pass the messages of an `InputError` from Snakemake or a job to the program that started the run.

That program names a file in the environment, and each process appends its messages as a JSON line.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

from lifetest.errors import InputError

# This variable holds the path of that file.
REFUSALS = "LIFETEST_REFUSALS"
# The exit status of a job that Ctrl-C stopped, as shells give it. scripts/launch.sh uses it too.
INTERRUPTED = 130


def record_refusal(error: InputError | OSError) -> InputError:
    """Record an error for the program that started the run, if it listens, and return it.

    An `OSError`, such as a full disk, becomes an `InputError` that gives the remedy.
    """
    if isinstance(error, OSError):
        error = InputError(f"{error}. Mend that and run the same command again.")
    if path := os.environ.get(REFUSALS):
        with suppress(OSError), Path(path).open("a", encoding="utf-8") as file:
            file.write(json.dumps(list(map(str, error.args))) + "\n")
    return error


def recorded_refusals(path: Path) -> list[str]:
    """The distinct messages that `record_refusal` appended to this file."""
    messages = []
    for line in path.read_text("utf-8").splitlines():
        # A full disk may have cut a line short.
        with suppress(json.JSONDecodeError):
            messages += json.loads(line)
    return list(dict.fromkeys(messages))
