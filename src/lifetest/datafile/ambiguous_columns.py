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
from lifetest.datafile import vocabulary as terms
from lifetest.datafile.life_data import LifeData
from lifetest.datafile.roles import Roles
from lifetest.datafile.vocabulary import FLAGS, plain
from lifetest.errors import InputError
from lifetest.files.delimited import Duration, Unreadable
from lifetest.files.tables import Table, numerals

# Exact, right, left and interval.
_MOST_CODES = 4
# Fewer consecutive numbers may well be counts, unless their heading is such as `No.`.
_SHORTEST_NUMBERING, _SHORTEST_HEADED_NUMBERING = 10, 4
_BOUND = re.compile(r"(?:(?P<below>[<≤])|[>≥])=? *([\d.,]+|[A-Za-z]{0,4})|([\d.,]+) ?[+*]")


class CouldBe(Enum):
    """What an unread column could be."""

    STATUS = "a status"
    LEFT = "a mark of left censoring"
    COUNT = "a count"
    AT_RISK = "the number still at risk"
    TOTALS = "running totals"
    TIME = "a second time"
    TRUNCATION = "a truncation"


Doubts = dict[str, list[CouldBe]]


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
        column = _column_of(table, name)
        contradiction = _contradiction(column, data)
        is_repeat = _repeats_numbers(column, data, removed) or _repeats_status(column, data)
        is_cleared = is_repeat and not (contradiction or terms.SECOND_TIME.search(column.heading))
        if is_cleared or not any(column.cells):
            continue
        by_words = contradiction + _by_words(column, roles)
        by_structure = [] if _is_label(column, roles, data) else _by_structure(column, data)
        if CouldBe.COUNT in by_words and column.counts.max() > 1:
            # Its name rules out the other readings, so the refusal offers none of them.
            by_structure = [x for x in by_structure if x not in (CouldBe.STATUS, CouldBe.TIME)]
        if by_words or (by_structure and not roles.status.column):
            stopping[name] = [each for each in CouldBe if each in by_words + by_structure]
        elif {CouldBe.COUNT, CouldBe.TIME} & set(by_structure):
            noted[name] = [each for each in (CouldBe.COUNT, CouldBe.TIME) if each in by_structure]
    if len(counts := [name for name in noted if CouldBe.COUNT in noted[name]]) == 1:
        stopping[counts[0]] = noted.pop(counts[0])
    return stopping, noted


def _column_of(table: Table, name: str) -> _Column:
    cells, numbers = table.columns[name], numbers_in(table, name)
    distinct = set(cells)
    # Many different numbers are no codes, and making them plain would only take time.
    codes = distinct if numbers is None or len(distinct) <= 2 * _MOST_CODES else ()
    levels = {cell: plain(cell) for cell in codes}
    return _Column(plain(name), cells, [levels.get(cell, cell) for cell in cells], numbers)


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


def _by_structure(column: _Column, data: LifeData) -> list[CouldBe]:
    """What its values could be, whatever the language."""
    distinct, counts, numbers = set(column.levels), column.counts, column.numbers
    # Many words that repeat may be causes of failure, left blank for the survivors.
    are_causes = (
        numbers is None and "" in distinct and sum(map(bool, column.cells)) >= len(distinct)
    )
    is_count = len(counts) or any(isinstance(cell, Unreadable) for cell in column.cells)
    steps = np.diff(counts) if len(counts) > 2 else np.zeros(1)
    # One word on every row is no status if the file tells in another way how its units ended.
    is_remark = (
        numbers is None and len(distinct) == 1 and distinct.isdisjoint({*FLAGS, *terms.WORDS})
    )
    is_remark &= data.lists_removals or bool((data.lower < data.upper).any())
    could_be = {
        CouldBe.STATUS: (len(distinct) <= _MOST_CODES and not is_remark) or are_causes,
        CouldBe.COUNT: is_count,
        CouldBe.AT_RISK: (steps < 0).all(),
        CouldBe.TOTALS: steps.any() and (steps >= 0).all() and counts[-1] > 1,
        CouldBe.TIME: numbers is not None and _is_on_one_side(numbers, data.times),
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
    is_named = heading in terms.CODED_ANY_WAY
    # Numbers may count the units, even if they are only 0 and 1, so the heading must bear them out.
    if column.numbers is not None and not (is_named and len(column.counts)):
        one_is_failure = terms.says_failed(heading)
        agrees = all(column.numbers == (data.failed == one_is_failure))
        return agrees and one_is_failure is not None
    if column.counts.max(initial=0) >= _MOST_CODES:
        return False
    of_failures, of_survivors = set(levels[data.failed]), set(levels[~data.failed])
    if not of_survivors:
        # Only limits can tell that every unit failed.
        codes = {"exact", "left", "interval", "failed", *(["1", "true", "f"] * is_named)}
        return of_failures <= codes and bool((data.lower < data.upper).any())
    is_coded = len(of_failures) == 1 or not data.is_right_censored
    return is_coded and len(of_survivors) == 1 and of_failures.isdisjoint(of_survivors)


def _by_words(column: _Column, roles: Roles) -> list[CouldBe]:
    """What its heading or its words suggest, where its structure may not."""
    heading, counts, has_status = column.heading, column.counts, bool(roles.status.column)
    is_of_survivors = not has_status and terms.says_failed(heading) is False
    are_times = terms.SECOND_TIME_IF_NUMBERS.fullmatch(heading) or (
        is_of_survivors and not counts.any()
    )
    could_be = {
        CouldBe.STATUS: not has_status and _names_survivors(column),
        CouldBe.COUNT: counts.any()
        and not column.numbers_the_rows
        and terms.names_a_count(heading, counts.tolist(), bool(roles.column["count"])),
        CouldBe.TIME: terms.SECOND_TIME.search(heading)
        or (are_times and column.numbers is not None),
        CouldBe.TRUNCATION: terms.TRUNCATION.search(heading),
    }
    return [doubt for doubt, holds in could_be.items() if holds]


def _names_survivors(column: _Column) -> bool:
    words = {level for level in set(column.levels) if level[:1].isalpha() and level[2:]}
    if terms.LABEL.fullmatch(column.heading):
        return any(terms.WORDS.get(word) is False for word in words)
    is_cause = terms.CAUSE.fullmatch(column.heading) and {"", "0", "none"} & set(column.levels)
    return bool(is_cause) or any(terms.says_failed(word) is False for word in words)


def _contradiction(column: _Column, data: LifeData) -> list[CouldBe]:
    """The doubt if it calls a unit censored that was not read so, like `<0.5` beside 0.5."""
    marks = {"censored", "right censored", "suspended", "suspension"}
    if terms.MEANS_CENSORED.fullmatch(column.heading) and set(column.levels) <= {"", *FLAGS}:
        marks |= {flag for flag, is_set in FLAGS.items() if is_set}
    elif column.numbers is not None:
        return []
    is_inexact = data.failed & (data.lower < data.upper)
    rows = column.cells, column.levels, data.times.tolist(), data.failed.tolist()
    for cell, level, time, failed, inexact in zip(*rows, is_inexact.tolist(), strict=True):
        if (other := terms.OTHER_CENSORING.fullmatch(level)) and not inexact:
            if other[2] or "cens" in column.heading:
                return [CouldBe.LEFT, CouldBe.TIME]
        elif (bound := _BOUND.fullmatch(cell)) and _is_about(bound[2] or bound[3] or "", time):
            if not inexact if bound["below"] else failed:
                return [CouldBe.LEFT if bound["below"] else CouldBe.STATUS]
        elif failed and not inexact and level in marks:
            return [CouldBe.STATUS]
    return []


def _is_about(bound: str, time: float) -> bool:
    """`<` and `<LOD` are about the time. An age of `<40` is not."""
    try:
        return float(bound.replace(",", ".")) == time
    except ValueError:
        return not bound or bound.isalpha()
