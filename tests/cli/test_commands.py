"""`lifetest new`, `run` and `check`, and the installed package."""

import json
import shutil
import subprocess
import sys

import engine
import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import TINY, lifetest_command, read_rows, write_study

import lifetest
from lifetest import InputError
from lifetest.runner.config import BUILT_IN_STUDIES, ROOT
from lifetest.study.format.yaml_files import read_yaml
from lifetest.study.study import load_study


@pytest.mark.slow
def test_a_new_study_is_never_overwritten_and_fits_its_schema(tmp_path):
    assert lifetest_command("new", tmp_path / "mine").returncode == 0
    assert "exists already" in lifetest_command("new", tmp_path / "mine").stderr
    schema = json.loads((tmp_path / "mine" / "study.schema.json").read_text())
    shipped = [*BUILT_IN_STUDIES.iterdir(), *(ROOT / "examples").iterdir()]
    for folder in [tmp_path / "mine", engine.DATA / "example", *shipped]:
        jsonschema.validate(json.loads(json.dumps(read_yaml(folder / "study.yaml"))), schema)
    # Any name under `methods` may be a function of the study's own.
    for wrong in [{"methods": [["mle"]]}, {"statistics": ["mes"]}]:
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)


def test_check_needs_only_the_printed_numbers(tmp_path):
    published = BUILT_IN_STUDIES / "shi2021" / "published.csv"
    done = lifetest_command(
        "check", published, "--replications", 3000, "--csv", tmp_path / "found.csv"
    )
    assert "cannot give a coverage: 110" in done.stdout
    assert (
        sum(row["check"] == "coverage_off_grid" for row in read_rows(tmp_path / "found.csv")) == 110
    )


@pytest.mark.workflow
@pytest.mark.usefixtures("warm_python")
def test_a_built_in_model_and_its_bare_cdf_agree_in_a_simulation(tmp_path):
    twin = "{parameters: [shape, scale], cdf: 1 - exp(-(x / scale)^shape)}"
    edits = [
        ("[shape, reliability(1), O2]", "[shape, shannon, cv, quantile(0.1), O2]"),
        (", quadrature", ""),
        # E exp(-entropy) is infinite, which only the closed form can show.
        ("linex(1)", "linex(-0.1)"),
    ]
    found = [
        lifetest.run_study(
            write_study(tmp_path / name, TINY, *edits, ("weibull", given)), directory=tmp_path
        )
        for name, given in [("built-in", "weibull"), ("twin", twin)]
    ]
    assert found[1]["value"].tolist() == pytest.approx(
        found[0]["value"].tolist(), rel=1e-4, abs=1e-6
    )


@pytest.mark.workflow
@pytest.mark.usefixtures("warm_python")
def test_a_refused_study_raises_its_message(tmp_path):
    with pytest.raises(InputError, match=r"study\.yaml.*is above units"):
        lifetest.run_study(write_study(tmp_path, TINY, ("m: 12", "m: 25")), directory=tmp_path)


@pytest.mark.workflow
@pytest.mark.usefixtures("warm_python")
def test_a_refusal_of_several_lines_is_raised_whole(tmp_path):
    text = "distribution: weibull\ndata: d.csv\nmethods: [mle]\n"
    folder = write_study(tmp_path / "s", text, d_csv="time,Zustand\n1,a\n2,b\n3,a\n4,a\n")
    with pytest.raises(InputError) as direct:
        load_study(folder)
    with pytest.raises(InputError) as refusal:
        lifetest.run_study(folder, directory=tmp_path)
    assert "\n" in direct.value.args[0]
    assert refusal.value.args == direct.value.args


@pytest.mark.workflow
@pytest.mark.usefixtures("warm_python")
def test_a_refusal_in_a_job_is_raised_without_its_log(tmp_path):
    code = """
import os
if os.path.exists("results/runs"):
    raise RuntimeError("only in a job")
def mine(sample):
    return {"shape": 1.0}
"""
    text = "distribution: weibull\ntruth: {shape: 1, scale: 1}\nscenarios: [{n: 5}]\n"
    folder = write_study(tmp_path / "s", text + "methods: [mine]\nreplications: 4", methods_py=code)
    with pytest.raises(InputError, match=r"\A\S*methods\.py: loading it .*only in a job.*\Z"):
        lifetest.run_study(folder, directory=tmp_path)


@pytest.mark.skipif(not shutil.which("uv"), reason="uv is not installed")
@pytest.mark.workflow
def test_a_wheel_runs_a_new_study_from_an_empty_directory(tmp_path):
    def call(*command):
        done = subprocess.run(command, cwd=tmp_path / "empty", capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    (tmp_path / "empty").mkdir()
    environment = tmp_path / "an environment"
    call("uv", "build", "--wheel", "--out-dir", tmp_path, ROOT)
    call("uv", "venv", "--python", sys.executable, environment)
    call(
        "uv",
        "export",
        "--project",
        ROOT,
        "--frozen",
        "--no-dev",
        "--no-emit-project",
        "-o",
        tmp_path / "pins.txt",
    )
    call("uv", "pip", "install", "--python", environment, "-r", tmp_path / "pins.txt")
    call("uv", "pip", "install", "--python", environment, "--no-deps", *tmp_path.glob("*.whl"))
    command = environment / "bin" / "lifetest"
    call(command, "new", "my study")
    assert "my study: 40 replicates" in call(
        command, "run", "my study", "--config", "replications=10"
    )
    assert (tmp_path / "empty" / "reports" / "my study" / "figures" / "zip.png").exists()
    assert "mcmc" in call(command, "run", "nagy2022", "--dry-run")


LABELS = st.none() | st.integers(0, 30) | st.sampled_from(["mle", "*", "shape", "re*(1)", "(", ""])
NAMES = st.sampled_from(["n", "not n", "method", "quantity", "loss_weight", "not ", "x", 3])
SELECTORS = st.recursive(
    LABELS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3)
)


@given(SELECTORS)
def test_any_selector_picks_cells_or_is_refused(tmp_path_factory, selector):
    entry = json.dumps([{"select": selector, "reason": "why"}])
    folder = write_study(tmp_path_factory.mktemp("fuzz"), f"{TINY}infinite: {entry}\n")
    try:
        assert load_study(folder).caveats["infinite"]
    except InputError as refusal:
        assert "infinite[1].select" in str(refusal)
