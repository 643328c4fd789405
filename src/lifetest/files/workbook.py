"""Read the first sheet of an .xlsx workbook as text."""

import re
import zipfile
from pathlib import Path
from typing import Any

import openpyxl

from lifetest.errors import InputError
from lifetest.files.text import MEGABYTE


def read_sheet(path: Path, max_bytes: int) -> list[tuple[int, list[str]]]:
    """Each row's number and cells."""
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked <= max_bytes:
            book = openpyxl.load_workbook(path, read_only=True, data_only=True)
            try:
                rows = enumerate(book.worksheets[0].iter_rows(), start=1)
                return [(number, list(map(_text, row))) for number, row in rows]
            finally:
                book.close()
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}). Check the path.") from None
    # openpyxl passes on whatever its parsers raise.
    except Exception:
        raise InputError("this is not a readable workbook. Save it again, or as CSV.") from None
    raise InputError(f"it unpacks to over {max_bytes // MEGABYTE} MB. Save it as CSV.")


def _text(cell: Any) -> str:
    """Trailing zeros that the cell's format shows are kept, since they give the rounding."""
    if isinstance(cell.value, int | float) and (
        fixed := re.fullmatch(r"0\.(0+)", cell.number_format)
    ):
        shown = f"{cell.value:.{len(fixed[1])}f}"
        if float(shown) == cell.value:
            return shown
    return "" if cell.value is None else str(cell.value)
