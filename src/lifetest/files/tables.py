"""Read tables as people save them, and write CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from lifetest.errors import InputError, shorten
from lifetest.files.store import write_text
from lifetest.files.text import MEGABYTE, read_text

MAX_BYTES = 100 * MEGABYTE
_TITLE_LINES = 30
_DELIMITERS = ",;\t|"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_ONE_NUMBER = re.compile(r"[-+]?\d[\d.,]*([eE][-+]?\d+)?|\.\d+", re.ASCII)
_FRACTION = re.compile(r"[-+]?\d+([.,])\d+")
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")

# A line number with the cells on that line.
Record = tuple[int, list[str]]


class Table(NamedTuple):
    """Columns by their lower-case names, and the line on which each row stands."""

    lines: list[int]
    columns: dict[str, list[str]]
    delimiter: str = ""


def column_name(heading: str) -> str:
    """`Time (hours)` is the column `time`."""
    return _UNIT.sub("", heading.strip()).lower()


def read_table(path: Path, required: Sequence[str], bare: bool = False) -> Table:
    """The rows below the first line that names the required columns.

    With `bare`, a single column of numbers is the first required one, whatever stands above it.
    """
    missing, readings = list(required), _readings(path)
    for delimiter, records in readings:
        for line, cells in islice(records, _TITLE_LINES):
            names = list(map(column_name, cells))
            missing = min(missing, [name for name in required if name not in names], key=len)
            # Below a lone heading, a comma can only be a decimal mark.
            if len(names) == 1 and delimiter == "," and not missing:
                missing = list(required)
                break
            if not missing:
                return _below_header(line, names, records, delimiter)
    if bare and (table := _bare_column(path, required[0])):
        return table
    raise InputError(f"no column '{missing[0]}'. The header needs: {', '.join(required)}.")


def _readings(path: Path) -> Iterator[tuple[str, Iterator[Record]]]:
    """The file's records under each delimiter that it may use, the likeliest first."""
    if path.suffix.lower() == ".xlsx":
        from lifetest.files.workbook import read_sheet

        yield "", iter(read_sheet(path, MAX_BYTES))
        return
    text = read_text(path, MAX_BYTES)
    # A comma may be a decimal mark, so any other delimiter that the file holds comes first.
    for delimiter in sorted(_DELIMITERS, key=lambda d: (d not in text[:5000], d == ",")):
        yield delimiter, _records(text, delimiter)


def _records(text: str, delimiter: str) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}. Check its quotes.") from None


def _below_header(line: int, names: list[str], records: Iterable[Record], delimiter: str) -> Table:
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"line {line}: two columns are '{twice[0]}'. Rename one.")
    lines: list[int] = []
    columns: list[list[str]] = [[] for _ in names]
    for line, raw in records:
        cells = [cell.strip() for cell in raw]
        if any(cells[len(names) :]):
            raise InputError(
                f"line {line}: it has more cells than the header. "
                f"Put quotes round any cell that holds '{delimiter}'."
            )
        if any(cells):
            lines.append(line)
            for column, cell in zip(columns, chain(cells, [""] * len(names)), strict=False):
                column.append(cell)
    named = {
        name or f"column {i + 1}": columns[i]
        for i, name in enumerate(names)
        if name or any(columns[i])
    }
    return Table(lines, named, delimiter)


def _bare_column(path: Path, name: str) -> Table | None:
    records = next(_readings(path))[1]
    rows = [
        (line, filled)
        for line, cells in records
        if (filled := [c.strip() for c in cells if c.strip()])
    ]
    first = next((i for i, (_, cells) in enumerate(rows) if _ONE_NUMBER.fullmatch(cells[0])), None)
    if first is None or first > _TITLE_LINES or any(len(cells) > 1 for _, cells in rows[first:]):
        return None
    # A first value with a slip in it must not pass for a title.
    start = next(
        (i for i in range(first) if rows[i][1][0][0].isdigit() and " " not in rows[i][1][0]), first
    )
    return Table(
        [line for line, _ in rows[start:]], {name: [cells[0] for _, cells in rows[start:]]}
    )


def numerals(table: Table, column: str, decimal: str = "") -> list[str]:
    """A column's numbers with their digits as written, and a point as their decimal mark.

    `decimal` is the file's mark. Without it the mark is inferred, unless that would be a guess.
    """
    cells = [cell.replace("\N{MINUS SIGN}", "-") for cell in table.columns[column]]
    mark = decimal or _decimal_mark(table, column, cells)
    separator = "." if mark == "," else ","
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{separator}'\s]\d{{3}})+([{mark}]\d*)?")
    for index, cell in enumerate(cells):
        if mark == "," or not _NUMBER.fullmatch(cell):
            plain = re.sub(rf"[{separator}'\s]", "", cell) if grouped.fullmatch(cell) else cell
            cells[index] = cell = "?" if separator in plain else plain.replace(",", ".")
        if not cell:
            raise InputError(f"line {table.lines[index]}: {column} is missing. Fill it in.")
        if not _NUMBER.fullmatch(cell) or abs(float(cell)) == float("inf"):
            raise InputError(
                f"line {table.lines[index]}: {column} is "
                f"'{shorten(table.columns[column][index])}'. "
                f"Write a plain number, such as 1234{mark}5."
            )
    return cells


def _decimal_mark(table: Table, column: str, cells: Sequence[str]) -> str:
    marked = {mark: [i for i, cell in enumerate(cells) if mark in cell] for mark in ",."}
    if marked[","] and marked["."]:
        both = next((cells[i] for i in marked[","] if "." in cells[i]), None)
        if both:
            return max(",.", key=both.rindex)
    groups = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+")
    for mark in ".,":
        if not all(groups.fullmatch(cells[i]) for i in marked[mark]):
            return mark
    # Each mark could also separate thousands. Points do so only in files with semicolons.
    doubtful = marked[","] or (marked["."] if table.delimiter == ";" else [])
    others = (
        cell for each in table.columns.values() for cell in each if not groups.fullmatch(cell)
    )
    if doubtful and (telling := next(filter(None, map(_FRACTION.fullmatch, others)), None)):
        return telling[1]
    if doubtful:
        raise InputError(
            f"line {table.lines[doubtful[0]]}: {column} is '{cells[doubtful[0]]}', whose mark may "
            "be decimal or separate thousands. Write the number plainly, or give `lifetest fit` "
            "--decimal point or --decimal comma."
        )
    return "."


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
