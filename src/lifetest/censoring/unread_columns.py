"""Find the unread columns that could change the fit, by the structure of their values.

No list of words knows every heading, so a column is in doubt unless something clears it.

- With no status, it is in doubt if it could be a status, a count or a second time.
- With a status, it is in doubt if it is the only one of whole numbers. Several are covariates.
- It is cleared if it numbers the rows, repeats what was read, or is plainly named as a covariate.

Known words only add doubts. `column_refusal.py` puts the doubts into words.
"""

import re
from enum import Enum
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.censoring import vocabulary as terms
from lifetest.censoring.column_roles import Roles
from lifetest.censoring.life_data import LifeData
from lifetest.censoring.vocabulary import FLAGS, plain
from lifetest.errors import InputError
from lifetest.files.records import Duration, Unreadable
from lifetest.files.tables import Table, numerals

# Exact, right, left and interval.
_MOST_CODES = 4
# Fewer consecutive numbers may well be counts, unless their heading is such as `No.`.
_SHORTEST_NUMBERING, _SHORTEST_HEADED_NUMBERING = 10, 4
_BOUND = re.compile(r"(?:(?P<below>[<≤])|[>≥])=? *([\d.,]+|[A-Za-z]{0,4})|([\d.,]+) ?[+*]")


class Doubt(Enum):
    """What an unread column could be."""

    STATUS = "a status"
    LEFT = "a mark of left censoring"
    COUNT = "a count"
    AT_RISK = "the number still at risk"
    TOTALS = "running totals"
    TIME = "a second time"
    TRUNCATION = "a truncation"


Doubts = dict[str, list[Doubt]]


class _Column(NamedTuple):
    """`heading` and `levels` are `plain`. `numbers` has NaN for a blank, and is None for text."""

    heading: str
    cells: list[str]
    levels: list[str]
    numbers: Floats | None

    @property
    def counts(self) -> Floats:
        """The filled cells, or nothing unless all of them are whole numbers from 0."""
        filled = np.empty(0) if self.numbers is None else self.numbers[~np.isnan(self.numbers)]
        return filled if ((filled >= 0) & (filled % 1 == 0)).all() else np.empty(0)

    @property
    def numbers_the_rows(self) -> bool:
        """Whether it holds consecutive numbers, too many to be counts."""
        is_headed = self.heading in terms.NUMBERS
        return is_numbering(self.numbers) and (is_headed or len(self.cells) >= _SHORTEST_NUMBERING)


def doubts_about(
    names: list[str], table: Table, roles: Roles, data: LifeData, removed: Floats
) -> tuple[Doubts, Doubts]:
    """The doubts about these columns that stop the read, and those that only call for a note."""
    stopping: Doubts = {}
    noted: Doubts = {}
    for name in names:
        cells = table.columns[name]
        plainly = {cell: plain(cell) for cell in set(cells)}
        column = _Column(plain(name), cells, [plainly[c] for c in cells], numbers_in(table, name))
        contradiction = _contradiction(column, data)
        is_repeat = _repeats_numbers(column, data, removed) or _repeats_status(column, data)
        if not any(cells) or (is_repeat and not contradiction):
            continue
        by_words = contradiction + _by_words(column, roles)
        by_structure = [] if _is_label(column, roles, data) else _by_structure(column, data)
        if Doubt.COUNT in by_words and column.counts.max() > 1:
            # Its name rules out the other readings, so the refusal offers none of them.
            by_structure = [x for x in by_structure if x not in (Doubt.STATUS, Doubt.TIME)]
        if by_words or (by_structure and not roles.status.column):
            stopping[name] = [each for each in Doubt if each in by_words + by_structure]
        elif {Doubt.COUNT, Doubt.TIME} & set(by_structure):
            noted[name] = [each for each in (Doubt.COUNT, Doubt.TIME) if each in by_structure]
    if len(counts := [name for name in noted if Doubt.COUNT in noted[name]]) == 1:
        stopping[counts[0]] = noted.pop(counts[0])
    return stopping, noted


def numbers_in(table: Table, name: str) -> Floats | None:
    """A column's numbers, with NaN for a blank or an infinity. None if it holds any text."""
    cells = table.columns[name]
    values: dict[str, float] = {cell: cell.hours for cell in cells if isinstance(cell, Duration)}
    texts = [c for c in set(cells) - values.keys() if c.lower() not in terms.OPEN_ENDS]
    # Where a mark may separate thousands it is taken to, since the column could then be a count.
    for mark in ",." if table.delimiter == ";" else ".,":
        try:
            found = numerals(Table([0] * len(texts), {name: texts}), name, mark)
        except InputError:
            continue
        values |= zip(texts, map(float, found), strict=True)
        return np.array([values.get(cell, np.nan) for cell in cells])
    return None


def is_numbering(numbers: Floats | None) -> bool:
    """Whether these number the rows, which may since have been sorted by time."""
    if numbers is None or len(numbers) < _SHORTEST_HEADED_NUMBERING:
        return False
    return bool((np.diff(np.sort(numbers)) == 1).all())


def _by_structure(column: _Column, data: LifeData) -> list[Doubt]:
    """What its values could be, whatever the language."""
    distinct, counts, numbers = set(column.levels), column.counts, column.numbers
    # So do causes of failure, which are left blank for the survivors.
    are_causes = (
        numbers is None and "" in distinct and sum(map(bool, column.cells)) >= len(distinct)
    )
    is_count = counts.any() or any(isinstance(cell, Unreadable) for cell in column.cells)
    steps = np.diff(counts) if len(counts) > 2 else np.zeros(1)
    # One word on every row is no status if the file tells in another way how its units ended.
    is_remark = numbers is None and len(distinct) == 1 and not distinct & FLAGS.keys()
    is_remark &= data.lists_removals or bool((data.lower < data.upper).any())
    could_be = {
        Doubt.STATUS: (len(distinct) <= _MOST_CODES and not is_remark) or are_causes,
        Doubt.COUNT: is_count,
        Doubt.AT_RISK: (steps < 0).all(),
        Doubt.TOTALS: steps.any() and (steps >= 0).all() and counts[-1] > 1,
        Doubt.TIME: numbers is not None and _is_on_one_side(numbers, data.times),
    }
    return [doubt for doubt, holds in could_be.items() if holds]


def _is_on_one_side(numbers: Floats, times: Floats) -> bool:
    # Some programs write an open end as 0 or -1.
    gaps = (numbers - times)[~np.isnan(numbers) & ~np.isin(numbers, (0, -1))]
    return bool(len(gaps) and ((gaps <= 0).all() or (gaps >= 0).all()))


def _is_label(column: _Column, roles: Roles, data: LifeData) -> bool:
    """Whether it numbers the rows, or is plainly an identifier, a group or a covariate."""
    heading = column.heading
    return bool(
        terms.LABEL.fullmatch(heading)
        or (terms.ROW_NAMES.fullmatch(heading) and len(set(column.cells)) == len(column.cells))
        or (roles.status.column and terms.CAUSE.fullmatch(heading))
        # Beside the times 1, 2, 3 and so on, such numbers may be the other limit.
        or (column.numbers_the_rows and not is_numbering(data.times))
    )


def _repeats_numbers(column: _Column, data: LifeData, removed: Floats) -> bool:
    """Whether it only says again what was read: the times, the units in all, or those at risk."""
    units, known = data.counts + removed, [data.times]
    total = np.full(len(units), units.sum())
    known += [total, np.cumsum(units[::-1])[::-1]] if removed.any() else []
    known += [total, data.counts] if terms.COUNTS_UNITS.fullmatch(column.heading) else []
    return column.numbers is not None and any((column.numbers == each).all() for each in known)


def _repeats_status(column: _Column, data: LifeData) -> bool:
    """Whether its codes part the failures from the survivors just as they were read."""
    heading, levels = column.heading, np.array(column.levels, dtype=object)
    is_named = heading in ("status", "state", "delta") or terms.MAY_MEAN_CENSORED.fullmatch(heading)
    # Numbers may count the units, even if they are only 0 and 1.
    highest = _MOST_CODES - 1 if is_named else int(terms.says_failed(heading) is not None)
    if column.numbers is not None and not (len(column.counts) and column.counts.max() <= highest):
        return False
    of_failures, of_survivors = set(levels[data.failed]), set(levels[~data.failed])
    if not of_survivors:
        # Only limits can tell that every unit failed.
        codes = {"exact", "left", "interval", "failed", *(["1", "true", "f"] * bool(is_named))}
        return of_failures <= codes and bool((data.lower < data.upper).any())
    is_coded = len(of_failures) == 1 or not data.is_right_censored
    return is_coded and len(of_survivors) == 1 and of_failures.isdisjoint(of_survivors)


def _by_words(column: _Column, roles: Roles) -> list[Doubt]:
    """What its heading or its words suggest, where its structure may not."""
    heading, counts, has_status = column.heading, column.counts, bool(roles.status.column)
    is_coded = column.numbers is not None or set(column.levels) <= {"", *FLAGS}
    is_of_survivors = not has_status and terms.says_failed(heading) is False
    could_be = {
        Doubt.STATUS: not has_status and _names_survivors(column),
        Doubt.COUNT: counts.any()
        and not column.numbers_the_rows
        and terms.names_a_count(heading, counts.tolist(), bool(roles.column["count"])),
        Doubt.TIME: (is_coded and terms.SECOND_TIME.fullmatch(heading))
        or (is_of_survivors and column.numbers is not None and not counts.any()),
        Doubt.TRUNCATION: terms.TRUNCATION.search(heading),
    }
    return [doubt for doubt, holds in could_be.items() if holds]


def _names_survivors(column: _Column) -> bool:
    words = {level for level in set(column.levels) if level[:1].isalpha() and level[2:]}
    if terms.LABEL.fullmatch(column.heading):
        return any(terms.WORDS.get(word) is False for word in words)
    is_cause = terms.CAUSE.fullmatch(column.heading) and {"", "0", "none"} & set(column.levels)
    return bool(is_cause) or any(terms.says_failed(word) is False for word in words)


def _contradiction(column: _Column, data: LifeData) -> list[Doubt]:
    """The doubt if it calls a unit censored that was not read so, like `<0.5` beside 0.5."""
    marks = {"censored", "right censored", "suspended", "suspension"}
    if terms.MEANS_CENSORED.fullmatch(column.heading) and set(column.levels) <= {"", *FLAGS}:
        marks |= {flag for flag, is_set in FLAGS.items() if is_set}
    is_inexact = data.failed & (data.lower < data.upper)
    rows = column.cells, column.levels, data.times.tolist(), data.failed.tolist()
    for cell, level, time, failed, inexact in zip(*rows, is_inexact.tolist(), strict=True):
        if (other := terms.OTHER_CENSORING.fullmatch(level)) and not inexact:
            if other[2] or "cens" in column.heading:
                return [Doubt.LEFT, Doubt.TIME]
        elif (bound := _BOUND.fullmatch(cell)) and _is_about(bound[2] or bound[3] or "", time):
            if not inexact if bound["below"] else failed:
                return [Doubt.LEFT if bound["below"] else Doubt.STATUS]
        elif failed and not inexact and level in marks:
            return [Doubt.STATUS]
    return []


def _is_about(bound: str, time: float) -> bool:
    """`<` and `<LOD` are about the time. An age of `<40` is not."""
    try:
        return float(bound.replace(",", ".")) == time
    except ValueError:
        return not bound or bound.isalpha()
