import ast
import doctest
import importlib
import subprocess
import sys

import pytest

from lifetest.study.config import BUILT_IN_STUDIES, ROOT
from lifetest.study.keys import reached_sources, script_of

LAYERS = [
    "errors",
    "arrays",
    "files",
    "simd",
    "models",
    "censoring",
    "inference",
    "study",
    "analysis",
    "simulation",
    "audit",
    "reporting",
    "api",
    "cli",
]
PACKAGE = ROOT / "src" / "lifetest"
SOURCES = sorted(path for path in PACKAGE.rglob("*.py") if not path.name.startswith("__"))


def test_imports_point_only_up_the_list_of_layers():
    for path in SOURCES:
        own = LAYERS.index(path.relative_to(PACKAGE).with_suffix("").parts[0])
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                package, _, rest = node.module.partition(".")
                assert package != "snakemake"
                assert package != "lifetest" or LAYERS.index(rest.partition(".")[0]) <= own, path


def test_the_library_names_no_paper():
    authors = [folder.name.rstrip("0123456789") for folder in BUILT_IN_STUDIES.iterdir()]
    for path in SOURCES:
        words = "".join(c if c.isalpha() else " " for c in path.read_text("utf-8").lower()).split()
        assert not set(authors) & set(words), path


@pytest.mark.parametrize("module", ["lifetest.study.run", "lifetest.simulation.aggregate"])
def test_what_every_job_loads_imports_no_slow_library(module):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"sympy", "pandas", "scipy", "llvmlite", "matplotlib"} & set(loaded)


@pytest.mark.parametrize(
    ("source", "stages"),
    [
        ("inference/metropolis.py", {"kernel", "mcmc", "figures"}),
        ("inference/reductions.py", {"kernel", "mcmc", "figures"}),
        ("simd/elementary.py", {"kernel", "mcmc", "figures"}),
        ("inference/mcmc.py", {"mcmc", "figures"}),
        ("inference/likelihood.py", {"mle", "lindley", "mcmc", "figures"}),
        ("reporting/latex.py", {"tables"}),
        ("reporting/figures/style.py", {"figures"}),
    ],
)
def test_a_source_file_enters_the_keys_of_the_stages_that_run_it(source, stages):
    candidates = ["model", "kernel", "samples", "mle", "lindley", "mcmc", "tables", "figures"]
    assert {
        stage for stage in candidates if PACKAGE / source in reached_sources(script_of(stage))
    } == stages


def test_examples_in_docstrings_run():
    names = [
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for path in SOURCES
        if b">>>" in path.read_bytes()
    ]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert outcomes
    assert not any(outcome.failed for outcome in outcomes)
