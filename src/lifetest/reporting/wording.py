"""Counts, shares, lists and numbers as they are written in a sentence."""

from collections.abc import Sequence
from itertools import groupby


def join_words(words: Sequence[str], conjunction: str = "and") -> str:
    """Join words as a sentence lists them: `a, b and c`."""
    return f" {conjunction} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def percent(count: int, total: int) -> str:
    """`count` of `total` as a whole percentage, which rounding never turns into none or all.

    >>> percent(807, 1417), percent(1, 1000), percent(999, 1000), percent(0, 0)
    ('57%', '<1%', '>99%', '0%')
    """
    rounded = round(100 * count / total) if total else 0
    if 0 < count < total and rounded in (0, 100):
        return ">99%" if rounded else "<1%"
    return f"{rounded}%"


def counted(count: int, one: str, many: str = "") -> str:
    """A count with its noun, in the singular or the plural.

    >>> counted(1, "cell"), counted(1200, "cell"), counted(2, "cell is", "cells are")
    ('1 cell', '1,200 cells', '2 cells are')
    """
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


def number_text(value: float | None) -> str:
    """A number to five significant digits, or `none`."""
    return "none" if value is None else f"{value:.5g}"


def removals_text(plan: Sequence[int]) -> str:
    """A plan of removals as papers write it, with 0*5 for five zeros.

    >>> removals_text([12, 0, 0, 0, 1, 1])
    '12, 0*3, 1, 1'
    """
    runs = ((value, len(list(same))) for value, same in groupby(plan))
    return ", ".join(f"{v}*{n}" if n > 2 else ", ".join([str(v)] * n) for v, n in runs)
