"""The names that the manual promises to a study's errata.py."""

import inspect
import json
import re
from importlib import import_module

import engine
import pytest

from lifetest.runner.config import ROOT

# Each with its arguments, fields or members, as released.
RELEASED = json.loads((engine.DATA / "released" / "errata_names.json").read_text())


@pytest.mark.parametrize(("name", "parts"), RELEASED.items())
def test_a_promised_name_keeps_its_arguments_and_fields(name, parts):
    module, _, member = name.rpartition(".")
    found = getattr(import_module(f"lifetest.{module}"), member)
    if inspect.isfunction(found):
        parameters = inspect.signature(found).parameters.values()
        assert [each.name for each in parameters][: len(parts)] == parts
        assert all(each.default is not each.empty for each in list(parameters)[len(parts) :])
    else:
        now = list(getattr(found, "_fields", getattr(found, "__members__", ())))
        assert now[: len(parts)] == parts


def test_the_manual_lists_them():
    manual = "".join(path.read_text("utf-8") for path in (ROOT / "docs").rglob("*.md"))
    table = manual.partition("| module of `lifetest` | names |")[2].partition("\n\n")[0]
    rows = (re.findall(r"`([\w.]+)`", line) for line in table.splitlines()[2:])
    assert {f"{module}.{name}" for module, *names in rows for name in names} == set(RELEASED)
