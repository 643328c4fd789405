"""Check what a user asks of a plot, before anything is computed or Matplotlib is loaded."""

from collections.abc import Sequence
from pathlib import Path

from lifetest.errors import InputError, unknown
from lifetest.study.layouts.panel_names import FIT_PANELS


def check_plot(path: Path, show: Sequence[str] = ()) -> None:
    """Refuse a file type that we cannot save, or an unknown name of a panel in `show`."""
    if path.suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: end the plot's name with .png, .pdf or .svg.")
    for name in (name for name in show if name not in FIT_PANELS):
        raise unknown("plot", name, FIT_PANELS)
