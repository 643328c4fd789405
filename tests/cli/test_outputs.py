"""No command destroys one of its inputs, or a file that was not named as its output."""

import os
from pathlib import Path

import pytest
from printed import STUDY
from studies import write_study
from typer.testing import CliRunner

from lifetest.cli import app

PUBLISHED = "table,scenario,method,prior,loss,quantity,statistic,printed\n1,n=9,mle,,,a,mse,0.1\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(tmp_path / "study", STUDY)
    Path("study/published.csv").write_text(PUBLISHED)
    Path("data.csv").write_text("time\n1\n2\n4\n")
    Path("own.py").write_text("def mean(sample):\n    return {'scale': 1.0}\n")
    Path("schema").mkdir()
    Path("schema/study.schema.json").write_text("mine")
    Path("linked").mkdir()
    for link, target in {
        "soft.csv": "data.csv",
        "soft.png": "data.csv",
        "here": ".",
        "dangling.csv": "unmounted/grid.csv",
        "linked/study.yaml": "unmounted/study.yaml",
    }.items():
        Path(link).symlink_to(target)
    # Like a name in another case on macOS, it is the same file under a path that resolves apart.
    Path("hard.csv").hardlink_to("data.csv")
    os.mkfifo("pipe.png")


def state():
    return {path: (path.lstat().st_ino, path.lstat().st_mtime_ns) for path in Path().rglob("*")}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit data.csv --csv ./data.csv", "an input file"),
        ("fit data.csv --csv here/data.csv", "an input file"),
        ("fit data.csv --csv absent/../data.csv", "an input file"),
        ("fit soft.csv --csv data.csv", "an input file"),
        ("fit data.csv --csv hard.csv", "an input file"),
        ("fit data.csv --plot soft.png", "an input file"),
        ("fit data.csv --method M:own.py:mean --csv own.py", "an input file"),
        ("fit data.csv --csv out.svg --plot here/out.svg", "the file of --csv"),
        ("fit data.csv --csv study", "no ordinary file"),
        ("plan --units 5 --truth shape=1 --plot pipe.png", "no ordinary file"),
        ("check study/published.csv --csv here/study/published.csv", "an input file"),
        ("new schema", "study.schema.json exists already"),
        ("new linked", "study.yaml exists already"),
        ("new absent/../study", "study.yaml exists already"),
        ("import --study study --table 1 --blank absent/../data.csv", "exists already"),
        ("import --study study --table 1 --blank dangling.csv", "exists already"),
    ],
)
def test_an_output_that_would_destroy_a_file_is_refused(command, message):
    before = state()
    assert message in str(CliRunner().invoke(app, command.split()).exception)
    assert state() == before


def test_a_named_output_is_replaced_but_not_the_file_that_it_links_to():
    Path("out.csv").symlink_to("own.py")
    before = Path("own.py").read_text()
    assert CliRunner().invoke(app, ["fit", "data.csv", "--csv", "out.csv"]).exit_code == 0
    assert "shape" in Path("out.csv").read_text()
    assert Path("own.py").read_text() == before


def test_a_study_can_be_begun_again_beside_the_schema_that_it_left():
    CliRunner().invoke(app, ["new", "fresh"])
    Path("fresh/study.yaml").unlink()
    assert CliRunner().invoke(app, ["new", "fresh"]).exit_code == 0
    assert Path("fresh/study.yaml").exists()
