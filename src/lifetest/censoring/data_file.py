"""Read a life test from a table: `time`, `time,removed` or `time,status[,count]`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Booleans, Floats
from lifetest.censoring.sample import Samples
from lifetest.errors import InputError, located, shorten, unknown
from lifetest.files.tables import Table, column_name, numerals, read_table

_WORDS = {
    **dict.fromkeys(["f", "fail", "failed", "failure", "event", "dead", "died"], True),
    **dict.fromkeys(["s", "c", "censored", "right censored", "right-censored", "alive"], False),
    **dict.fromkeys(["suspended", "suspension", "survived", "running"], False),
}
_FLAGS = dict.fromkeys(["1", "true", "yes", "y"], True) | dict.fromkeys(
    ["0", "false", "no", "n"], False
)
_STATUS_COLUMNS = ("status", "event", "failed", "failure", "state", "censored")
_COUNT_COLUMNS = ("count", "counts", "quantity", "qty", "frequency", "freq")
_REMOVED_COLUMNS = ("removed", "removals", "withdrawn")
_OUT_OF_SCOPE = re.compile(
    r"(.*[ _.])?(left|right|lower|upper|start|entry|interval|trunc\w*|time[ _]?2|last inspected)"
    r"([ _.].*)?"
)
_MAX_COUNT = 10**9


class Columns(NamedTuple):
    """What settles a file that cannot be read by its header alone."""

    time: str = "time"
    status: str = ""
    decimal: str = ""
    ignore: Sequence[str] = ()


class LifeData(NamedTuple):
    """Rows of a time, whether it is a failure, and a count, each with its line in the file."""

    times: Floats
    failed: Booleans
    counts: Floats
    lines: Sequence[int]
    ignored: Sequence[str] = ()

    def sample(self, support: Sequence[float]) -> Samples:
        """The data as a sample of a distribution that lives on `support`."""
        (low, high), times = support, self.times
        outside = (times < low) | (times >= high) | (self.failed & (times == low))
        for row in np.flatnonzero(outside & (self.counts > 0)).tolist():
            raise InputError(
                f"line {self.lines[row]}: the time {times[row]:g} is not between {low:g} and "
                f"{high:g}, so its likelihood is zero or unbounded. Correct the time, or choose "
                "another distribution."
            )
        # A unit censored at the start of the support says nothing.
        return Samples.single(times, self.failed, self.counts * (times > low))


def read_data(path: Path, support: Sequence[float]) -> Samples:
    with located(path):
        return read_life_data(path, Columns()).sample(support)


def read_life_data(path: Path, columns: Columns) -> LifeData:
    time = column_name(columns.time)
    return life_data(read_table(path, [time], bare=time == "time"), columns)


def life_data(table: Table, columns: Columns) -> LifeData:
    if not table.lines:
        raise InputError("there are no rows of data. Add the times.")
    time, given = column_name(columns.time), column_name(columns.status)
    for name in filter(None, (time, given, *map(column_name, columns.ignore))):
        if name not in table.columns:
            raise unknown("column", name, table.columns)
    others = [
        name for name in table.columns if name not in (time, *map(column_name, columns.ignore))
    ]
    status, count, removed = (
        next((name for name in names if name in others), "")
        for names in ([given] if given else _STATUS_COLUMNS, _COUNT_COLUMNS, _REMOVED_COLUMNS)
    )
    ignored = [name for name in others if name not in (status, count, removed)]
    for name in ignored:
        _check_harmless(name, table.columns[name], is_censored=bool(status or removed))
    times = np.array(numerals(table, time, columns.decimal), dtype=float)
    failed = _failed(table, status) if status else np.ones(len(times), dtype=bool)
    counts = _counts(table, count, columns.decimal) if count else np.ones(len(times))
    if not removed:
        return LifeData(times, failed, counts, table.lines, ignored)
    counts = np.append(counts, _counts(table, removed, columns.decimal))
    return LifeData(
        np.tile(times, 2), np.append(failed, failed & False), counts, table.lines * 2, ignored
    )


def _check_harmless(name: str, cells: Sequence[str], is_censored: bool) -> None:
    """Refuse a column that would change the meaning of the times if it were understood."""
    remedy = f"If it means something else, rename it or give `lifetest fit` --ignore '{name}'."
    if _OUT_OF_SCOPE.fullmatch(name):
        raise InputError(
            f"the column '{name}' suggests left or interval censoring or truncation, which "
            f"lifetest does not handle. {remedy}"
        )
    levels = {cell.lower() for cell in cells}
    if not is_censored and len(levels) > 1 and levels <= _WORDS.keys() | _FLAGS.keys():
        raise InputError(
            f"the column '{name}' looks like a status. If it is, call it status or give "
            f"`lifetest fit` --status '{name}'. {remedy}"
        )


def _failed(table: Table, column: str) -> Booleans:
    meanings = _WORDS | {flag: value != (column == "censored") for flag, value in _FLAGS.items()}
    levels = {cell: re.sub(r"[.,]0+$", "", cell.lower()) for cell in set(table.columns[column])}
    for line, cell in zip(table.lines, table.columns[column], strict=True):
        if levels[cell] not in meanings:
            problem = f"is '{shorten(cell)}'" if cell else "is missing"
            censored, failure = "10" if column == "censored" else "01"
            raise InputError(
                f"line {line}: {column} {problem}. It must be 0 or 1: {failure} for a failure "
                f"and {censored} for a right-censored unit."
            )
    return np.array([meanings[levels[cell]] for cell in table.columns[column]])


def _counts(table: Table, column: str, decimal: str) -> Floats:
    counts = np.array(numerals(table, column, decimal), dtype=float)
    for row in np.flatnonzero((counts < 0) | (counts > _MAX_COUNT) | (counts % 1 != 0)).tolist():
        raise InputError(
            f"line {table.lines[row]}: {column} is {counts[row]:g}. Use a whole number from 0."
        )
    return counts
