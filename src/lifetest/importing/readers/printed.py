"""A table as a document holds it, whatever the document's format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lifetest.errors import InputError
from lifetest.files.text import MEGABYTE

MAX_BYTES = 10 * MEGABYTE
MAX_CELLS = 200_000
MAX_COLUMNS = 500
# In characters. A longer one holds no number for us.
LONGEST_CELL = 5_000

_CAPTION = re.compile(
    r"[\s#*_]{0,9}(?i:table|tab\.)\s{0,3}(?P<number>[A-Z]?\.?\d{1,4}(?:\.\d+)?[a-z]?|[IVX]+)\b"
    r"(?P<stop>[\s*_]{0,5}[.:|\N{EN DASH}\N{EM DASH}-]?)[\s*_]*(?P<text>.*)",
    re.DOTALL,
)
_CONTINUED = re.compile(r"\W*cont(inued|inuation|'?d)?\b|.*\(cont(inued|'?d)?\.?\)\W*$", re.I)


class Spanned(str):
    """The text of a merged cell, in a place other than its first."""


class Box(NamedTuple):
    """A cell that may cover several columns and rows."""

    text: str
    width: int = 1
    height: int = 1


class PrintedLine(NamedTuple):
    """One row, and the line of the file on which it starts. Scripts read `_{1}` and `^{a}`."""

    number: int
    cells: list[str]


@dataclass
class PrintedTable:
    """`columns` tells how far a cell's position can be trusted.

    Markup states it exactly. Delimited text often comes from a converter that shifts cells, and
    spaced text has one cell a line.
    """

    lines: list[PrintedLine]
    columns: Literal["exact", "delimited", "spaced"]
    number: str = ""
    caption: str = ""
    label: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max((len(line.cells) for line in self.lines), default=0)


def caption_of(text: str) -> tuple[str, str] | None:
    """The number and the rest. A sentence such as `Table 2 shows` is no caption.

    >>> caption_of("**Table A1.** Bias"), caption_of("Table 2 shows the bias")
    (('A1', 'Bias'), None)
    """
    found = _CAPTION.fullmatch(text.strip())
    if not found:
        return None
    is_sentence = not found["stop"].strip(" *_") and re.match(r"[a-z,)]", found["text"])
    if is_sentence and not is_continued(found["text"]):
        return None
    return found["number"], " ".join(found["text"].split())


def is_continued(caption: str) -> bool:
    return bool(_CONTINUED.match(caption[:500]))


def joined(tables: Iterable[PrintedTable]) -> list[PrintedTable]:
    """Each continuation is added to the table that it continues."""
    whole: list[PrintedTable] = []
    cells = 0
    for table in tables:
        check_size(cells := cells + sum(len(line.cells) for line in table.lines), table.width)
        last = whole[-1] if whole else None
        if last and (table.number == last.number if table.number else is_continued(table.caption)):
            last.lines += table.lines
            last.notes += table.notes
        elif table.lines:
            whole.append(table)
    return whole


def check_size(cells: int, columns: int = 0) -> None:
    if cells > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"its tables have over {MAX_CELLS:,} cells, or one has over {MAX_COLUMNS} columns. "
            "Copy the table that you want into a file of its own."
        )


def spread(rows: Iterable[tuple[int, Sequence[Box]]]) -> list[PrintedLine]:
    """A grid in which each merged cell fills all its places."""
    lines, count = [], 0
    hanging: dict[int, tuple[str, int]] = {}
    for number, boxes in rows:
        cells: dict[int, str] = {at: Spanned(text) for at, (text, _) in hanging.items()}
        hanging = {at: (text, left - 1) for at, (text, left) in hanging.items() if left > 1}
        column = 0
        for box in boxes:
            while column in cells:
                column += 1
            check_size(count, column + box.width)
            for at in range(column, column + box.width):
                cells[at] = box.text if at == column else Spanned(box.text)
                if box.height > 1:
                    hanging[at] = box.text, box.height - 1
        width = max(cells, default=-1) + 1
        check_size(count := count + width)
        if any(cells.values()):
            lines.append(PrintedLine(number, [cells.get(at, "") for at in range(width)]))
    return lines
