"""Turn a workbook's durations into numbers of hours."""

from collections.abc import Sequence

from lifetest.errors import InputError
from lifetest.files.delimited import Duration
from lifetest.files.tables import Table


def in_hours(table: Table, names: Sequence[str], mark: str = "") -> tuple[Table, list[str]]:
    """Convert these columns, which share one unit, if they hold durations, and say so in a note.

    A spreadsheet formats a typed 7:30 as a time of day and 38:00 as a duration, so one duration
    shows that all are. `mark` is the decimal mark to write.
    """
    columns = {name: table.columns[name] for name in names if name}
    durations = [cell for cells in columns.values() for cell in cells if isinstance(cell, Duration)]
    if not durations:
        return table, []
    has_elapsed = any(cell.is_elapsed for cell in durations)
    for name, cells in columns.items():
        for line, cell in zip(table.lines, cells, strict=True):
            if isinstance(cell, Duration):
                problem = "" if has_elapsed else "may be a time of day"
            else:
                is_number = any(digit in cell for digit in "123456789")
                problem = "has no unit, though others are durations" if is_number else ""
            if problem:
                raise InputError(
                    f"line {line}: {name} is '{cell}', which {problem}. Format all the times as "
                    "durations, with [h]:mm:ss, or write them all as plain numbers."
                )
    hours: dict[str, str] = {cell: repr(cell.hours).replace(".", mark or ".") for cell in durations}
    converted = {name: [hours.get(cell, cell) for cell in cells] for name, cells in columns.items()}
    return table._replace(columns=table.columns | converted), ["The durations are read in hours."]
