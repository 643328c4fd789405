"""Read a user's text file in whichever encoding it was saved."""

import codecs
from pathlib import Path

from lifetest.errors import InputError

MEGABYTE = 1_000_000


def read_text(path: Path, max_bytes: int) -> str:
    """UTF-8, UTF-16 or Windows-1252, with plain newlines and spaces."""
    try:
        if path.stat().st_size > max_bytes:
            raise InputError(f"the file is over {max_bytes // MEGABYTE} MB. Use a smaller one.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}). Check the path.") from None
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("this is not a text file. Save it as UTF-8 text.")


def _encodings(content: bytes) -> list[str]:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if 0 in content[:2]:
        return ["utf-16-le" if content[0] else "utf-16-be"]
    return ["utf-8-sig", "cp1252"]
