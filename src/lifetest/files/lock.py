"""A lock that the kernel frees when its holder dies, so no run ever has to be unlocked by hand."""

import os
import sys
from pathlib import Path

from lifetest.errors import InputError


def hold_lock(path: Path) -> None:
    """Lock `path` until this process ends."""
    if sys.platform == "win32":
        return
    import fcntl

    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(path, os.O_CREAT | os.O_RDWR), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError("another run is active in this directory. Wait for it to end.") from None
