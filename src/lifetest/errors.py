"""The one exception that users see."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A mistake in what the user gave. The message names the cause and the remedy."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file, line or key in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Refuse a name, offering the nearest known one or else all of them."""
    choices = list(known)
    if nearest := difflib.get_close_matches(str(name), choices, n=1):
        remedy = f"Did you mean '{nearest[0]}'?"
    elif choices:
        remedy = f"Use one of: {', '.join(choices)}."
    else:
        remedy = "Define it first."
    return InputError(f"unknown {kind} '{shorten(str(name))}'. {remedy}")


def shorten(text: str, width: int = 60) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."
