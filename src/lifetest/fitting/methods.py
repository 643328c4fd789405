"""The methods that a fit is asked for: ours, under any label, and a user's own functions."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from lifetest.errors import InputError, Mistakes, shorten, unknown
from lifetest.methods.registry import METHODS, method_named
from lifetest.study.scenarios.method_names import is_free

Function = Callable[[Any], Any]
MethodEntry = str | Function | Mapping[str, str | Function]


class Chosen(NamedTuple):
    """By label, in the order given."""

    methods: dict[str, str | Function]

    @property
    def names(self) -> list[str]:
        return [each for each in self.methods.values() if isinstance(each, str)]

    @property
    def functions(self) -> dict[str, Function]:
        return {label: each for label, each in self.methods.items() if callable(each)}


def chosen_methods(entries: Iterable[MethodEntry]) -> Chosen:
    methods: dict[str, str | Function] = {}
    with Mistakes() as mistakes:
        for label, method in _labelled(entries):
            with mistakes.noted():
                _check(label, method)
                if methods.setdefault(label, method) != method:
                    raise InputError(f"two methods are called '{label}'. Give each its own label.")
    return Chosen(methods)


def _labelled(entries: Iterable[MethodEntry]) -> Iterator[tuple[str, str | Function]]:
    for entry in entries:
        if isinstance(entry, Mapping):
            yield from entry.items()
        else:
            yield entry if isinstance(entry, str) else getattr(entry, "__name__", "own"), entry


def _check(label: object, method: object) -> None:
    if not (isinstance(method, str) or callable(method)):
        raise InputError(
            f"{shorten(repr(method))} is no method. Give a name, a function or {{label: method}}."
        )
    if isinstance(method, str) and method not in METHODS:
        raise unknown("method", method, (n for n in METHODS if "data" in method_named(n).serves))
    if not (isinstance(label, str) and label.strip() and label.isprintable()):
        raise InputError(f"{shorten(repr(label))} cannot label a method. Use a word, such as em.")
    if not is_free(label, method if isinstance(method, str) else ""):
        raise InputError(f"'{label}' is the name of another method. Choose a new one.")
