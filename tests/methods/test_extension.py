"""A new method, or a new measure, is one module and one line. The docs' examples are those."""

import json
import re
import subprocess

import pytest
import warm
from studies import SMALL, Project, read_rows, write_study

from lifetest.runner.config import ROOT

pytestmark = pytest.mark.workflow

METHOD, METHOD_LINE, MEASURE, MEASURE_LINE = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs/contributing.md").read_text("utf-8"), re.DOTALL
)
DATA = """
sections:
  - {name: simulation, scenarios: [{n: 10}, {n: 20}]}
  - {name: real, data: times.csv, censoring: complete}
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.of_this_checkout(tmp_path_factory.mktemp("extended"))
    study = re.sub(r"scenarios:\n(  - .*\n)*", "", SMALL) + DATA
    edits = [("{m: 6}", "{m: 6, first: 1, b: 2}"), ("lindley, mcmc", "lindley")]
    write_study(project.root / "small", study, *edits, times_csv="time\n1\n2\n3\n4\n")
    project.run("tables")
    for kind, name, module, line in [
        ("methods", "shrunken", METHOD, METHOD_LINE),
        ("measures", "overestimates", MEASURE, MEASURE_LINE),
    ]:
        (project.root / "src" / "lifetest" / kind / f"{name}.py").write_text(module)
        opening = f"\n{kind.upper()} = {{\n"
        project.edit(f"src/lifetest/{kind}/registry.py", opening, opening + line)
    listed = "lindley, shrunken]\nstatistics: [mean, overestimates]"
    project.edit("small/study.yaml", "lindley]", listed)
    project.jobs_when_added = project.run("tables")
    return project


def lifetest_in(project, *arguments):
    command = [warm.python(), "-m", "lifetest", *arguments]
    return subprocess.check_output(command, cwd=project.root, env=project.environment, text=True)


def values(project):
    rows = read_rows(project.root / "reports" / "small" / "results.csv")
    return {(r["scenario"], r["method"], r["statistic"]): float(r["value"]) for r in rows}


def estimating(jobs):
    return {rule: jobs[rule] for rule in ("samples", "mle", "lindley", "shrunken", "analyse")}


def test_both_are_in_the_schema(project):
    lifetest_in(project, "new", "fresh")
    keys = json.loads((project.root / "fresh" / "study.schema.json").read_text())["properties"]
    assert "shrunken" in keys["methods"]["items"]["anyOf"][0]["enum"]
    assert "overestimates" in keys["statistics"]["items"]["enum"]


def test_both_are_in_the_results_and_the_tables(project):
    found = values(project)
    assert found["n=10", "shrunken", "mean"] == pytest.approx(5 / 6 * found["n=10", "mle", "mean"])
    assert found["data=times", "shrunken", "estimate"] == pytest.approx(3 / 10)
    assert 0 < found["n=10", "shrunken", "overestimates"] <= found["n=10", "mle", "overestimates"]
    table = project.report("tables/table1.tex").decode()
    assert "Shrunken MLE" in table
    assert "Share too high" in table


def test_the_method_is_in_fit(project):
    arguments = ["small/times.csv", "-d", "exponential", "--method", "shrunken", "--json"]
    row = json.loads(lifetest_in(project, "fit", *arguments))["methods"][0]
    assert (row["method"], row["estimate"]) == ("shrunken", pytest.approx(3 / 10))


def test_adding_or_editing_the_method_reruns_no_other(project):
    # The one job of `analyse` is this method on the real data.
    alone = {"samples": 0, "mle": 0, "lindley": 0, "shrunken": 2, "analyse": 1}
    assert estimating(project.jobs_when_added) == alone
    project.edit("src/lifetest/methods/shrunken.py", "failures - 1", "failures - 2")
    assert estimating(project.run("tables")) == alone
    assert values(project)["data=times", "shrunken", "estimate"] == pytest.approx(2 / 10)
