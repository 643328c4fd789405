"""Digests of settings and of files."""

import hashlib
import json
import os
from functools import cache
from pathlib import Path
from typing import Any

# The digest of an empty file.
EMPTY_DIGEST = hashlib.sha256().hexdigest()[:20]


def digest(*parts: Any) -> str:
    """Twenty hexadecimal digits that stand for these JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def file_digest(path: Path | str) -> str:
    """Twenty hexadecimal digits that stand for a file's content, or empty if there is no file."""
    # Every job asks for a hundred, and pathlib would double the time.
    if not os.path.isfile(path):  # noqa: PTH113
        return ""
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        return hashlib.sha256(file.read()).hexdigest()[:20]


def first_digest(path: Path | str) -> str:
    """A file's digest when this process, or the server that it was forked from, first read it."""
    return _first_digest(str(path))


_first_digest = cache(file_digest)
