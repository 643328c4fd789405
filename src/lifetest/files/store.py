"""The cache's files: written atomically, and checked on every read."""

import hashlib
import json
import os
import uuid
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from lifetest.errors import InputError

CHECKSUM_PREFIX = "# sha256 "


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.{path.name}")
    try:
        yield temporary
        with temporary.open("rb") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(text.encode())


def write_checked(path: Path, text: str) -> None:
    write_text(path, f"{_checksum(text.encode())}\n{text}")


def read_checked(path: Path) -> str:
    header, _, body = path.read_bytes().partition(b"\n")
    if header != _checksum(body).encode():
        raise _damaged(path)
    return body.decode()


def write_record(path: Path, record: Any) -> None:
    write_checked(path, json.dumps(record))


def read_record(path: Path) -> Any:
    return json.loads(read_checked(path))


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with atomic(path) as temporary, temporary.open("wb") as stream:
        np.savez(stream, **arrays)


def read_arrays(path: Path) -> dict[str, Any]:
    """Read every array of a file. The zip format's own checksums catch damage."""
    with path.open("rb") as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                if archive.testzip() is not None:
                    raise _damaged(path)
            stream.seek(0)
            with np.load(stream) as arrays:
                return dict(arrays)
        except (zipfile.BadZipFile, ValueError, EOFError, OSError, RuntimeError):
            raise _damaged(path) from None


def _checksum(content: bytes) -> str:
    return CHECKSUM_PREFIX + hashlib.sha256(content).hexdigest()


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: this cache file is damaged. Delete it and run again to rebuild it.")
