"""Split delimited text into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Self

from lifetest.errors import InputError

# A comma may be a decimal mark and a space part of a cell, so those come last.
SPACED = (" ", "  ")
DELIMITERS = (*";\t|,", *SPACED)
_GAP = re.compile(r" *\t[ \t]*| {2,}|(?<=\d) (?=[-+.]?\d)")
_QUOTED_HEADER = re.compile(r'"[^"\n]*"(?:([ \t,;])"[^"\n]*")*\n"[^"\n]*"([ \t,;])')
_FEWEST_NUMBERED, _MOST_LOOKED_AT = 4, 30
_BRACKETS = re.compile(r" *[(\[][^\n()\[\]]*[)\]]")

# A line number with the cells on that line.
Record = tuple[int, list[str]]


class Unreadable(str):
    """A cell with no value of its own. `reason` is the refusal, should a value be needed."""

    reason: str

    def __new__(cls, reason: str) -> Self:
        cell = super().__new__(cls, "#N/A")
        cell.reason = reason
        return cell


class Merged(Unreadable):
    """A place that the cell above covers."""


class Duration(str):
    """A workbook's length of time, as in 38:00:00. Without `is_elapsed` it may be a time of day."""

    hours: float
    is_elapsed: bool

    def __new__(cls, seconds: float, is_elapsed: bool) -> Self:
        minutes, rest = divmod(abs(seconds), 60)
        text = f"{'-' * (seconds < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:02g}"
        cell = super().__new__(cls, text)
        cell.hours, cell.is_elapsed = seconds / 3600, is_elapsed
        return cell


def split(text: str, delimiter: str) -> Iterator[Record]:
    """The lines that are not blank. A space stands for any run of spaces and tabs.

    Two spaces stand for the same, but leave the words of `failure time` together.
    """
    is_spaced = delimiter in SPACED
    if delimiter == "  ":
        text, delimiter = _GAP.sub("\t", text), "\t"
    if delimiter == " ":
        # The unit in `Time (h)` is no column.
        text = _BRACKETS.sub(lambda unit: unit[0].replace(" ", ""), text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            if any(cells := [cell.strip() for cell in raw if cell or not is_spaced]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}. Check its quotes.") from None


def with_row_names_headed(text: str) -> str:
    """R writes a name before each row, in quotes or as a number, and no heading above those."""
    top = "\n".join(text.split("\n", _MOST_LOOKED_AT)[:_MOST_LOOKED_AT])
    quoted = _QUOTED_HEADER.match(top)
    delimiter = quoted[2] if quoted else " "
    header, *rows = [cells for _, cells in split(top, delimiter)] or [[]]
    if not rows or any(len(cells) != len(header) + 1 for cells in rows):
        return text
    # R quotes no number but a row's name.
    is_named = quoted and top.split("\n")[1].count('"') < 2 * len(rows[0])
    numbers = [str(number) for number in range(1, max(len(rows), _FEWEST_NUMBERED) + 1)]
    is_numbered = [cells[0] for cells in rows] == numbers and header[0][:1].isalpha()
    return f'"row name"{delimiter}{text}' if is_named or is_numbered else text


def without_alignment(records: Sequence[Record]) -> Sequence[Record]:
    """Repeated tabs only align the columns if every line fills as many cells as the first."""
    filled = [(line, list(filter(None, cells))) for line, cells in records]
    if len({len(cells) for _, cells in filled}) > 1:
        return records
    # An unnamed column that is always filled, such as an index, must keep its place.
    columns = zip_longest(*(cells for _, cells in records))
    is_rectangle = len({len(cells) for _, cells in records}) == 1
    has_unnamed = any(not heading and all(cells) for heading, *cells in columns)
    return records if is_rectangle and has_unnamed else filled
