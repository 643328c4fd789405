import errno
import sys
from pathlib import Path

import pandas  # noqa: F401 (it must not be first imported under a pretended platform)
import pytest
from snakemake.cli import parse_args, parse_config
from studies import SMALL, lifetest_command, read_rows, write_study

import lifetest
from lifetest import InputError
from lifetest.runner import launch


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_snakemake_reads(*options, studies=("mine",)):
    return parse_args(launch.snakemake_arguments(studies, options))[1]


@pytest.mark.parametrize(
    "options",
    [
        "--config replications=7 seed=2",
        "--config=replications=7 --config=seed=2",
        "-Creplications=7 --cores 1 -C seed=2",
        "--conf replications=7 seed=2 -- tables",
    ],
)
def test_every_form_of_config_reaches_snakemake(options):
    config = parse_config(as_snakemake_reads(*options.split()).config)
    assert config == {"replications": 7, "seed": 2, "studies": ["mine"]}


def test_a_path_keeps_its_letters_for_the_command_line_of_a_cluster_job():
    assert as_snakemake_reads(studies=["/étude"]).config == ['studies=["/étude"]']


@pytest.mark.parametrize("options", ["--profile profiles/slurm", "--profile=./profiles/slurm/"])
def test_a_packaged_profile_is_found_unless_the_user_has_one_there(options):
    assert as_snakemake_reads(*options.split()).executor == "slurm"
    Path("profiles/slurm").mkdir(parents=True)
    Path("profiles/slurm/config.yaml").write_text("retries: 9")
    assert as_snakemake_reads(*options.split()).retries == 9


@pytest.mark.workflow
def test_a_study_called_default_runs_from_a_folder_with_an_accent(tmp_path):
    write_study(tmp_path / "étude" / "default", SMALL, (", lindley, mcmc", ", lindley"))
    arguments = ["default", "tables", "--config=replications=7", "--cores=1"]
    done = lifetest_command("run", *arguments, cwd=tmp_path / "étude")
    assert done.returncode == 0, done.stdout
    rows = read_rows(tmp_path / "étude" / "reports" / "default" / "results.csv")
    assert max(int(row["replicates_used"]) for row in rows) == 7


def test_windows_is_sent_to_wsl(monkeypatch):
    run_study = lifetest.run_study
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match="use WSL"):
        run_study("mine")


def test_a_read_only_folder_is_refused(tmp_path, monkeypatch):
    # Permissions would not stop a test that runs as root.
    def deny(dir):
        assert dir == tmp_path
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(launch.tempfile, "TemporaryFile", deny)
    with pytest.raises(InputError, match=r"cannot write in .*Permission denied.*--directory"):
        launch.run_workflow(["mine"], ["--directory", "new/folder"], print)
