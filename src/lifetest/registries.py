"""Load the entries of the registries of methods and measures.

A registry names each entry as `module:object`, so that a job imports only those that it uses.
"""

from functools import cache
from importlib import import_module
from typing import Any


@cache
def load(entry: str) -> Any:
    """Import and return the object that an entry `module:object` names."""
    module, _, name = entry.partition(":")
    return getattr(import_module(module), name)


def build(entries: str) -> Any:
    """Instantiate the classes that space-separated entries name, each wrapping the next.

    "m:A m:B" gives A(B()).
    """
    first, _, rest = entries.partition(" ")
    return load(first)(build(rest)) if rest else load(first)()
