"""Read tables as people save them, and write CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from lifetest.errors import InputError, shorten
from lifetest.files.store import write_text
from lifetest.files.text import MEGABYTE, read_text

MAX_BYTES = 100 * MEGABYTE
_TITLE_LINES = 30
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Row(NamedTuple):
    line: int
    cells: dict[str, str]


def read_table(path: Path, required: Sequence[str]) -> list[Row]:
    """The rows below the first line that names the required columns. Names are lower-cased."""
    lines = read_text(path, MAX_BYTES).splitlines(keepends=True)
    start, delimiter, header = _find_header(lines, required)
    reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    try:
        for raw in reader:
            line = start + 1 + reader.line_num
            cells = [cell.strip() for cell in raw]
            if any(cells[len(header) :]):
                raise InputError(
                    f"line {line}: it has more cells than the header. "
                    f"Put quotes round any cell that holds '{delimiter}'."
                )
            if any(cells):
                cells += [""] * (len(header) - len(cells))
                rows.append(Row(line, dict(zip(header, cells, strict=False))))
    except csv.Error as error:
        raise InputError(
            f"line {start + 1 + reader.line_num}: {error}. Check its quotes."
        ) from None
    return rows


def _find_header(lines: Sequence[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
    missing = list(required)
    for index, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in sorted(",;\t|", key=line.count, reverse=True):
            cells = next(
                csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), []
            )
            names = [cell.strip().lower() for cell in cells]
            missing = min(missing, [name for name in required if name not in names], key=len)
            if not missing:
                if twice := [name for name in required if names.count(name) > 1]:
                    raise InputError(f"line {index + 1}: two columns are '{twice[0]}'. Rename one.")
                return index, delimiter, names
    raise InputError(f"no column '{missing[0]}'. The header needs: {', '.join(required)}.")


def numerals(rows: Sequence[Row], column: str) -> list[str]:
    """A column's numbers with their digits as written, and a point for a decimal comma."""
    cells = [row.cells[column].replace("\N{MINUS SIGN}", "-") for row in rows]
    with_comma = [cell for cell in cells if "," in cell]
    decimal_commas = not any("." in cell for cell in cells) and not all(
        map(_MAY_BE_THOUSANDS.fullmatch, with_comma)
    )
    if decimal_commas:
        cells = [cell.replace(",", ".") for cell in cells]
    for row, cell in zip(rows, cells, strict=True):
        if not cell:
            raise InputError(f"line {row.line}: {column} is missing. Fill it in.")
        if not _NUMBER.fullmatch(cell) or abs(float(cell)) == float("inf"):
            raise InputError(
                f"line {row.line}: {column} is '{shorten(row.cells[column])}'. "
                "Write a plain number, such as 1234.5."
            )
    return cells


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    write_text(path, stream.getvalue())


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.10g}"
    text = str(value)
    # A spreadsheet would run text that starts like a formula.
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
