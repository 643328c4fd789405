"""Read a life test from a file, and put complete data through a censoring scheme."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring.design import LifeTest
from lifetest.censoring.life_test import censor, recorded
from lifetest.censoring.sample import Samples
from lifetest.errors import InputError, located, shorten
from lifetest.files.tables import Row, numerals, read_table

_STATUS = {
    **dict.fromkeys(["1", "1.0", "true", "yes", "f", "failed", "failure"], True),
    **dict.fromkeys(["0", "0.0", "false", "no", "s", "censored", "suspended"], False),
}
_MAX_COUNT = 10**9


def read_data(path: Path, support: Sequence[float]) -> Samples:
    """A file with the columns `time`, `time,removed` or `time,status[,count]`."""
    with located(path):
        rows = read_table(path, ["time"])
        if not rows:
            raise InputError("there are no rows below the header. Add the times.")
        columns = rows[0].cells
        times = np.array(numerals(rows, "time"), dtype=float)
        failed = np.array([_failed(row) if "status" in columns else True for row in rows])
        counts = _counts(rows, "count") if "count" in columns else np.ones(len(rows))
        removed = _counts(rows, "removed") if "removed" in columns else np.zeros(len(rows))
        low, high = support
        for index in np.flatnonzero((times < low) | (times >= high) | (failed & (times == low))):
            raise InputError(
                f"line {rows[index].line}: the time {times[index]:g} is not between {low:g} and "
                f"{high:g}, where the distribution lives. Correct it, or choose another one."
            )
    # A unit censored at the start of the support says nothing.
    informative = np.tile(times > low, 2)
    return Samples.single(
        np.tile(times, 2),
        np.append(failed, np.zeros(len(rows))),
        np.append(counts, removed) * informative,
    )


def _failed(row: Row) -> bool:
    if (status := row.cells["status"].lower()) not in _STATUS:
        raise InputError(
            f"line {row.line}: status is '{shorten(row.cells['status'])}'. "
            "It must be 1 for a failure or 0 for a censored unit."
        )
    return _STATUS[status]


def _counts(rows: Sequence[Row], column: str) -> Floats:
    counts = np.array(numerals(rows, column), dtype=float)
    for index in np.flatnonzero((counts < 0) | (counts > _MAX_COUNT) | (counts % 1 != 0)).tolist():
        raise InputError(
            f"line {rows[index].line}: {column} is {counts[index]:g}. Use a whole number from 0."
        )
    return counts


def under_test(
    data: Samples, test: LifeTest | None, observed: Sequence[float], stream: np.random.Generator
) -> Samples:
    """The sample that `test` sees of complete data. Without a test, the data as they are.

    `observed` lists the failures that a recorded test saw. Without it, removals are random.
    """
    if test is None:
        return data
    if data.withdrawals.units.any():
        raise InputError("censoring: these data are censored already. Use censoring: complete.")
    lifetimes = data.failures.one_by_one().times[0]
    if len(lifetimes) != test["units"] * test["group_size"]:
        raise InputError(
            f"censoring: the test takes {test['units'] * test['group_size']} units, but the data "
            f"hold {len(lifetimes)}. Correct n."
        )
    if not observed:
        return censor(test, lifetimes, stream)
    with located("observed"):
        if strangers := Counter(observed) - Counter(lifetimes.tolist()):
            raise InputError(f"{min(strangers):g} is not among the data that often. Correct it.")
        if len(observed) > test["units"] - sum(test["removals"]):
            raise InputError("the removals leave too few units for these failures. Correct them.")
        return recorded(test, observed)
