"""What a plot may be asked for, which is checked before anything is computed."""

from collections.abc import Sequence
from pathlib import Path

from lifetest.errors import InputError, unknown
from lifetest.study.layouts.panel_names import FIT_PANELS


def check_plot(path: Path, show: Sequence[str] = ()) -> None:
    if path.suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: end the plot's name with .png, .pdf or .svg.")
    for name in (name for name in show if name not in FIT_PANELS):
        raise unknown("plot", name, FIT_PANELS)
