"""Keep machine code in checked files, so that it is compiled once for each kind of CPU."""

import contextlib
import hashlib
import logging
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from lifetest.errors import InputError
from lifetest.files.store import folder_lock, read_arrays, write_arrays
from lifetest.simd.machine import Cpu, Library, Routine

_LOG = logging.getLogger(__name__)


def cached_library(
    routines: Mapping[str, Routine], cpu: Cpu, folder: Path, identity: object
) -> Library:
    """Load the routines' machine code from `folder`, compiling and storing it if it is not there.

    The file is named by the CPU and `identity`, which must tell apart all that the folder's own key
    does not.
    """
    digest = hashlib.sha256(repr((cpu, identity)).encode()).hexdigest()[:20]
    path = folder / f"cpu-{digest}.npz"
    if code := _stored(path):
        return Library(routines, cpu, code)
    # Jobs that start together need the same code, so one compiles it while the others wait.
    with folder_lock(folder):
        if code := _stored(path):
            return Library(routines, cpu, code)
        started = time.process_time()
        library = Library(routines, cpu)
        _LOG.info("%s: compiled in %.2f CPU seconds", path.name, time.process_time() - started)
        write_arrays(path, {"code": np.frombuffer(library.code, np.uint8)})
    return library


def _stored(path: Path) -> bytes | None:
    """Return the machine code in a file, or None if that is missing or damaged."""
    with contextlib.suppress(InputError, FileNotFoundError):
        return bytes(read_arrays(path)["code"])
    return None
