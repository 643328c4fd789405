"""Check the files that a command is about to write, so that none destroys another file."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from lifetest.errors import InputError


def check_outputs(outputs: Mapping[str, Path | None], inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that is an input or another output, by any of its names, or is no file.

    `outputs` are by their options. Any other file that the user names may be replaced.
    """
    taken = dict.fromkeys(inputs, "an input file")
    for option, path in outputs.items():
        if path is None:
            continue
        for other, role in taken.items():
            if _is_same_file(path, other):
                raise InputError(f"{option} {path}: that is {role}. Choose another name.")
        # A pipe or a device would be replaced by the new file, and not written to.
        if (entry := _entry(path)).exists() and not entry.is_file():
            raise InputError(f"{option} {path}: that is no ordinary file. Choose another name.")
        taken[path] = f"the file of {option}"


def is_taken(path: Path) -> bool:
    """Whether writing to this path would replace anything, even a link that leads nowhere."""
    return os.path.lexists(_entry(path))


def _entry(path: Path) -> Path:
    """The path at which a file would be written, with its folder's links resolved.

    Missing folders get made, so `new/../a.csv` is `a.csv`.
    """
    return Path(os.path.realpath(path.parent), path.name)


def _is_same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one file.

    Only the file system knows whether it ignores case, so it is asked where it can be.
    """
    first, second = (Path(os.path.realpath(path)) for path in (first, second))
    return first.samefile(second) if first.exists() and second.exists() else first == second
