"""The cache's files: written atomically, and checked on every read."""

import hashlib
import io
import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from lifetest.errors import InputError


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
    _write_bytes(path, text.encode())


def write_checked(path: Path, text: str) -> None:
    """Text below a first line that holds its checksum, as a comment."""
    _write_bytes(path, _checksum(text.encode()) + b"\n" + text.encode())


def read_checked(path: Path) -> str:
    checksum, _, body = path.read_bytes().partition(b"\n")
    _verify(path, body, checksum)
    return body.decode()


def write_record(path: Path, record: Any) -> None:
    write_checked(path, json.dumps(record))


def read_record(path: Path) -> Any:
    return json.loads(read_checked(path))


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """An ordinary .npz file, with a checksum of the whole as its zip comment."""
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    # A zip file ends with the length of its comment, which is zero as NumPy writes it.
    body = stream.getvalue()[:-2] + _CHECKSUM_LENGTH.to_bytes(2, "little")
    _write_bytes(path, body + _checksum(body))


def read_arrays(path: Path) -> dict[str, Any]:
    content = path.read_bytes()
    _verify(path, content[:-_CHECKSUM_LENGTH], content[-_CHECKSUM_LENGTH:])
    with np.load(io.BytesIO(content)) as arrays:
        return dict(arrays)


def _write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(content)


def _checksum(content: bytes) -> bytes:
    return f"# sha256 {hashlib.sha256(content).hexdigest()}".encode()


_CHECKSUM_LENGTH = len(_checksum(b""))


def _verify(path: Path, content: bytes, checksum: bytes) -> None:
    if checksum != _checksum(content):
        raise InputError(f"{path}: this cache file is damaged. Delete it and run again.")
