"""The kinds of term in a censored log-likelihood, for its NumPy and compiled code alike."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Term(NamedTuple):
    """What one unit adds to the log-likelihood.

    `contribution` builds that from a `SymbolicModel`, as an expression of a row's `times`: x, and
    perhaps an upper limit. `has_failed` tells how the unit ended, if the row says so.

    With an `integral` of 1 or -1, the expression is the logarithm of an integrand in x. The term
    is that sign times the logarithm of its integral between the row's two times.
    """

    contribution: Callable[[Any], Any]
    has_failed: bool | None
    times: int = 1
    integral: int = 0


TERMS = {
    "failures": Term(lambda lifetime: lifetime.log_pdf, True),
    "withdrawals": Term(lambda lifetime: lifetime.log_sf, False),
    "left": Term(lambda lifetime: lifetime.log_cdf, True),
    "intervals": Term(lambda lifetime: lifetime.log_between, True, times=2),
    "entries": Term(lambda lifetime: -lifetime.log_sf, None),
    # A cause's share of the failures in an interval is the ratio of these two. Taken on the same
    # nodes it never exceeds 1, and it is exact where the hazards are proportional.
    "struck": Term(lambda lifetime: lifetime.log_pdf_first, True, times=2, integral=1),
    "spanned": Term(lambda lifetime: lifetime.log_pdf, None, times=2, integral=-1),
}


def key_of(term: str, lifetime: int) -> str:
    """Name the rows of one term and one lifetime, as `failures_2`, in a model of several."""
    return f"{term}_{lifetime}"


def term_of(key: str) -> str:
    """The name in `TERMS` of a key such as `failures_2` or `failures`."""
    return key.partition("_")[0]


def lifetime_of(key: str) -> int:
    """The lifetime's number in a key such as `failures_2`."""
    return int(key.partition("_")[2])


# The terms of a right-censored sample.
RIGHT_CENSORED = ("failures", "withdrawals")
