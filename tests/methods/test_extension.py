"""A new method, or a new measure, is one module and one line. The docs' examples are those."""

import json
import re
import subprocess
from textwrap import dedent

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


def python_in(project, *arguments):
    command = [warm.python(), *arguments]
    return subprocess.check_output(command, cwd=project.root, env=project.environment, text=True)


def lifetest_in(project, *arguments):
    return python_in(project, "-m", "lifetest", *arguments)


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


def test_the_setting_is_in_the_schema(project):
    lifetest_in(project, "new", "described")
    schema = json.loads((project.root / "described" / "study.schema.json").read_text())
    entry = schema["$defs"][schema["properties"]["shrunken"]["$ref"].rpartition("/")[2]]
    assert entry["additionalProperties"] is False
    assert entry["properties"]["offset"]["type"] == ["string", "number"]
    assert entry["properties"]["offset"]["description"].startswith("The failures to discount.")


def test_the_setting_is_an_option_of_fit(project):
    assert "from 0 to 5. Default: 1." in " ".join(lifetest_in(project, "fit", "--help").split())
    arguments = ["small/times.csv", "-d", "exponential", "--method", "shrunken", "--offset", "1.5"]
    row = json.loads(lifetest_in(project, "fit", *arguments, "--json"))["methods"][0]
    assert row["estimate"] == pytest.approx(2.5 / 10)


def in_the_api(project, *calls):
    """For each call's keywords, the first method's estimate of the rate, or the refusal."""
    code = f"""
        import lifetest
        for keywords in {calls}:
            try:
                fit = lifetest.fit([1, 2, 3, 4], "exponential", **keywords)
                print(round(fit.to_dict()["methods"][0]["estimate"], 6))
            except lifetest.InputError as error:
                print(error)
    """
    return python_in(project, "-c", dedent(code)).splitlines()


def test_the_setting_is_a_keyword_of_the_api(project):
    calls = [{"methods": "shrunken", "offset": each} for each in (None, 0, 1.5, 6, "a")]
    assert in_the_api(project, *calls, {"offset": 2}) == [
        *("0.3", "0.4", "0.25"),
        "offset: 6 is out of range. Use a number from 0 to 5.",
        "offset cannot be 'a'. Pass a number from 0 to 5.",
        "offset is a setting of shrunken, which is not among the methods. "
        "Add it, as in --method shrunken.",
    ]


def test_adding_editing_or_setting_the_method_reruns_no_other(project):
    # The one job of `analyse` is this method on the real data.
    alone = {"samples": 0, "mle": 0, "lindley": 0, "shrunken": 2, "analyse": 1}
    assert estimating(project.jobs_when_added) == alone
    project.edit("small/study.yaml", "\nstatistics:", "\nshrunken: {offset: m / 3}\nstatistics:")
    assert estimating(project.run("tables")) == alone
    found = values(project)
    assert found["n=10", "shrunken", "mean"] == pytest.approx(4 / 6 * found["n=10", "mle", "mean"])
    assert found["data=times", "shrunken", "estimate"] == pytest.approx(2 / 10)
    project.edit("src/lifetest/methods/shrunken.py", "failures - offset", "failures + offset")
    assert estimating(project.run("tables")) == alone
    assert values(project)["data=times", "shrunken", "estimate"] == pytest.approx(6 / 10)


def test_a_setting_may_be_a_word_with_no_default(project):
    module = "src/lifetest/methods/shrunken.py"
    word = 'Setting("amount", str, ("all", "none"), None, "How much of the offset counts.")'
    project.edit(module, "settings = (", f"settings = ({word}, ")
    factor = '{None: 0.5, "all": 1, "none": 0}[options.settings["amount"]]'
    project.edit(module, 'options.settings["offset"]', f'options.settings["offset"] * {factor}')
    calls = [{"methods": "shrunken", "offset": 0}, {"methods": "shrunken", "amount": "none"}]
    assert in_the_api(project, *calls, {"methods": "shrunken", "amount": "al"}) == [
        *("0.4", "0.4"),
        "amount: unknown value 'al'. Did you mean 'all'?",
    ]
    project.edit("small/study.yaml", "complete}", "complete, shrunken: {amount: none}}")
    project.run("tables")
    assert values(project)["data=times", "shrunken", "estimate"] == pytest.approx(4 / 10)
