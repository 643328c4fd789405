"""Refuse a data file whose columns are in doubt, and note the doubts that do not stop it.

A refusal lists every column and every option that could settle it, and advises none. Only the
user knows what a column holds, and advice that is followed without thought gives a wrong fit.
"""

from collections.abc import Iterator

import numpy as np

from lifetest.arrays import Floats
from lifetest.datafile.ambiguous_columns import (
    CouldBe,
    Doubts,
    doubts_about,
    is_numbering,
    numbers_in,
)
from lifetest.datafile.columns import ROLES, Columns
from lifetest.datafile.life_data import LifeData
from lifetest.datafile.roles import Roles
from lifetest.errors import InputError, shorten
from lifetest.files.tables import Table, column_name

_SETTLED_BY = {
    CouldBe.STATUS: ("status", "censored", "left", "group", "cause"),
    CouldBe.LEFT: ("left",),
    CouldBe.COUNT: ("count", "removed", "group"),
    CouldBe.TIME: ("lower", "upper", "entry"),
    CouldBe.TRUNCATION: ("entry",),
}
# Three differences that match another column are no chance.
_FEWEST_INSPECTIONS = 4
_INSPECTIONS = (
    "Write units that were counted at inspections as lower,upper,count: a row for the failures in "
    "each interval, and a row with an empty upper for the units that were last seen working."
)


def check_columns(
    table: Table, roles: Roles, columns: Columns, data: LifeData, removed: Floats
) -> list[str]:
    """Refuse a file if a column that was not read could change the fit, or else return notes."""
    _check_not_at_risk(table, roles, columns)
    if roles.column["entry"] and not columns.entry:
        _check_entry_is_no_numbering(table, columns)
    stopping, noted = doubts_about(roles.unread, table, roles, data, removed)
    if stopping:
        raise InputError("\n".join(_refusal(table, roles, columns, stopping)))
    notes = [
        f"The column '{name}' is taken for a covariate, but could be {_either(doubts)}."
        for name, doubts in noted.items()
    ]
    notes += _overruled(table, roles, columns, data, removed)
    is_life_table = roles.column["count"] and roles.column["removed"] and not roles.status.column
    if is_life_table and roles.column["time"] and data.counts.max() > 1:
        notes.append(
            f"The units of '{roles.column['count']}' are read as failing exactly at their time, "
            f"and those of '{roles.column['removed']}' as leaving then. {_INSPECTIONS}"
        )
    return notes


def _overruled(
    table: Table, roles: Roles, columns: Columns, data: LifeData, removed: Floats
) -> Iterator[str]:
    """Notes on the doubts that an option put aside, so that a hasty one is not silent."""
    fates = dict.fromkeys(filter(None, map(column_name, columns.ignore)), "left out")
    fates |= {roles.column["group"]: "read as the groups"} if columns.group else {}
    for name, fate in fates.items():
        for doubts in doubts_about([name], table, roles, data, removed)[0].values():
            yield f"The column '{name}' is {fate}, but could be {_either(doubts)}."


def _refusal(table: Table, roles: Roles, columns: Columns, doubts: Doubts) -> Iterator[str]:
    """The lines of the message. The first is enough by itself to bring back a study's results."""
    names = [name for name in table.columns if name in doubts]
    listed = shorten(", ".join(f"'{name}'" for name in names), 200)
    first = f"lifetest cannot tell what is in {listed}, which could change the fit."
    if columns.interface == "study":
        line = columns.spell("ignore", *columns.ignore, *names)
        first += f" Say what it is or, only if it has no part in the fit, write {line}."
    yield first
    yield "The columns:"
    headings = {column_name(heading): heading for heading in table.headings}
    yield from _aligned(
        {
            shorten(headings.get(name, name)): _taken_for(name, roles, doubts)
            for name in table.columns
        }
    )
    kinds = {doubt for each in doubts.values() for doubt in each}
    options = {role for kind in kinds for role in _SETTLED_BY.get(kind, ())}
    options -= set() if roles.column["time"] else {"left"}
    meanings = {role: ROLES[role] for role in ROLES if role in options}
    meanings["ignore"] = "that has no part in the fit"
    offered = {columns.spell(role, "COLUMN"): f"the column {x}" for role, x in meanings.items()}
    if kinds & {CouldBe.COUNT, CouldBe.TIME}:
        offered[columns.spell("link")] = "a formula that uses the column as a stress"
    yield "Name each column for what it is:"
    yield from _aligned(offered)
    if CouldBe.COUNT in kinds and roles.column["time"] and not roles.status.column:
        yield f"No option takes running totals or numbers at risk. {_INSPECTIONS}"
        yield (
            f"If each unit was inspected only once, {columns.spell('upper')} names the time of "
            "that, with no lower limit."
        )
    if kinds & {CouldBe.TIME, CouldBe.TRUNCATION}:
        yield "Censored units' times belong among the others. Right truncation is not handled."


def _taken_for(name: str, roles: Roles, doubts: Doubts) -> str:
    if name in doubts:
        return f"in doubt: it could be {_either(doubts[name])}"
    if taken := [role for role, column in roles.column.items() if column == name]:
        return f"read as {' and '.join(taken)}"
    return "read as a stress" if name in roles.covariates.values() else "left out"


def _either(doubts: list[CouldBe]) -> str:
    *others, last = (doubt.value for doubt in doubts)
    return f"{', '.join(others)} or {last}" if others else last


def _aligned(rows: dict[str, str]) -> list[str]:
    width = max(map(len, rows))
    return [f"  {name:{width}}  {text}" for name, text in rows.items()]


def _check_not_at_risk(table: Table, roles: Roles, columns: Columns) -> None:
    """Units at risk fall by each row's failures. As a count, 60 parts would be 245 failures."""
    if not (columns.count or columns.removed) or len(table.lines) < _FEWEST_INSPECTIONS:
        return
    for name in filter(None, (roles.column["count"], roles.column["removed"])):
        falls = -np.diff(np.asarray(numbers_in(table, name)))
        if falls.min() < 0 or falls.min() == falls.max():
            continue
        for other in (each for each in table.columns if each != name):
            lost = numbers_in(table, other)
            if lost is not None and ((falls == lost[:-1]).all() or (falls == lost[1:]).all()):
                raise InputError(
                    f"the column '{name}' falls by '{other}' from row to row, so it holds the "
                    f"number still at risk, and would count each unit many times. {_INSPECTIONS}"
                )


def _check_entry_is_no_numbering(table: Table, columns: Columns) -> None:
    numbers = numbers_in(table, "entry")
    if numbers is not None and is_numbering(numbers) and (np.diff(numbers, prepend=0) == 1).all():
        raise InputError(
            f"the column 'entry' may only number the rows. Give {columns.spell('ignore', 'entry')} "
            f"if it does, or {columns.spell('entry', 'entry')} if it is the age at which a unit "
            "came under observation."
        )
