"""Render a template. Everything that is put into one is escaped."""

import platform
import re
import subprocess
from collections.abc import Collection
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from lifetest.audit.verdicts import VERDICTS
from lifetest.files.store import write_text
from lifetest.reporting.labels import cell_name, label_of, percent, scenario_name
from lifetest.runner.config import ROOT

# A verdict never rests on colour alone.
MARKS = dict(zip(VERDICTS, "✓≈∅?✗", strict=True))
MEANINGS = {
    "reproduced": "We followed the paper's stated method, and got this number.",
    "explained": "We got this number once we repeated slips that we found in the paper.",
    "undefined": "The stated method has no correct value here. If a slip gives the number, it "
    "counts as explained instead.",
    "inconclusive": "We cannot tell. The test is too weak, or we took an input from this number.",
    "differs": "It is beyond the tolerance, and no slip that we repeated gives it.",
}
GLOSSARY = {
    "Errata": "Slips that we found, and repeated on purpose to see whether they give the printed "
    "numbers. They are our findings, not corrections that the authors published.",
    "Tolerance": "The largest gap that still counts as the same number. It allows for rounding, "
    "and for the chance in any simulation, the paper's and ours.",
    "As computed": "Our value with the slips repeated. Where it agrees with the print, it is what "
    "the authors seem to have computed.",
}
_PACKAGES = ("lifetest", "snakemake", "numpy", "scipy", "sympy", "llvmlite", "matplotlib")


def number(value: float | None) -> str:
    return "none" if value is None else f"{value:.5g}"


def counted(count: int, one: str, many: str = "") -> str:
    """
    >>> counted(1, "cell"), counted(1200, "cell"), counted(2, "cell is", "cells are")
    ('1 cell', '1,200 cells', '2 cells are')
    """
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


def split_at_citations(text: str, ids: Collection[str]) -> list[str]:
    """Plain text and cited ids in turn. Brackets round anything else are plain text.

    >>> split_at_citations("in [0, 1]; see [swap] and [3]", ["swap"])
    ['in [0, 1]; see ', 'swap', ' and [3]']
    """
    return re.split(rf"\[({'|'.join(map(re.escape, ids))})\]", text) if ids else [text]


def render(template: str, path: Path, **values: Any) -> None:
    environment = Environment(
        loader=PackageLoader("lifetest.reporting"),
        autoescape=template.endswith(".html"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "number": number,
        "thousands": "{:,}".format,
        "cell_name": cell_name,
        "scenario_name": scenario_name,
        "percent": percent,
        "counted": counted,
        "split_at_citations": split_at_citations,
        "url": quote,
        "markdown": lambda text: re.sub(r"[\\`*_\[\]<>&|$]", r"\\\g<0>", text),
    }
    environment.globals |= {"marks": MARKS, "meanings": MEANINGS, "glossary": GLOSSARY}
    environment.globals["label_of"] = label_of
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    write_text(path, environment.get_template(template).render(provenance() | values))


def provenance() -> dict[str, Any]:
    versions = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    return {"commit": _commit(), "versions": versions}


def _commit() -> str:
    """Empty for an installed copy, which may lie inside somebody else's repository."""
    if not (ROOT / ".git").exists():
        return ""
    command = ["git", "describe", "--always", "--dirty= with changes", "--abbrev=10"]
    try:
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""
