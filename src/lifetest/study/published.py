"""Read published.csv: the numbers that a paper prints. Only the audit uses their values."""

from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from lifetest.errors import InputError, located
from lifetest.files.tables import numerals, read_table
from lifetest.study.cells import KEY_COLUMNS, Cell

REQUIRED_COLUMNS = ("table", *KEY_COLUMNS, "printed")


class Published(NamedTuple):
    """`printed` keeps the digits as printed; times `scale` it is in natural units."""

    cell: Cell
    printed: str
    scale: float
    note: str

    @property
    def value(self) -> float:
        return float(self.printed) * self.scale

    @property
    def unit(self) -> float:
        """One unit of the last printed digit."""
        return 10.0 ** int(Decimal(self.printed).as_tuple().exponent) * self.scale


def read_published(path: Path) -> list[Published]:
    with located(path):
        rows = read_table(path, REQUIRED_COLUMNS)
        for row in rows:
            row.cells["scale"] = row.cells.get("scale") or "1"
        lines: dict[Any, int] = {}
        published = []
        for row, printed, scale in zip(
            rows, numerals(rows, "printed"), numerals(rows, "scale"), strict=True
        ):
            cell = Cell(**{name: row.cells[name] for name in ("table", *KEY_COLUMNS)})
            if (first := lines.setdefault((cell.table, cell.key), row.line)) != row.line:
                raise InputError(f"line {row.line}: it repeats the cell of line {first}. Keep one.")
            if float(scale) <= 0:
                raise InputError(f"line {row.line}: scale is {scale}. Use a positive number.")
            published.append(Published(cell, printed, float(scale), row.cells.get("note", "")))
    return published
