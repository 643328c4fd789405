import tomllib

import pytest

from lifetest.cli.new import new
from lifetest.errors import InputError
from lifetest.runner.config import ROOT
from lifetest.study.format.yaml_files import read_yaml

EXAMPLES = sorted(path.parent for path in ROOT.glob("examples/*/study.yaml"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda folder: folder.name)
def test_a_study_starts_from_an_example_with_all_its_files(tmp_path, example):
    new(tmp_path, example.name)
    assert read_yaml(tmp_path / "study.yaml") == read_yaml(example / "study.yaml")
    for path in example.iterdir():
        assert path.is_dir() or (tmp_path / path.name).read_text().endswith(path.read_text())


def test_no_file_is_overwritten_and_a_refusal_writes_none(tmp_path):
    (tmp_path / "methods.py").write_text("mine")
    with pytest.raises(InputError, match=r"methods\.py exists already"):
        new(tmp_path, "estimators")
    with pytest.raises(InputError, match="Use one of: best-plan, "):
        new(tmp_path, "../config")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_wheel_carries_the_examples():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    assert build["targets"]["wheel"]["force-include"]["examples"] == "lifetest/_workflow/examples"
