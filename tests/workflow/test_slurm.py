"""A study through a real one-node Slurm."""

import os
import shlex
import shutil
import subprocess

import pytest
from studies import SMALL, snakemake, snakemake_command, write_study

from lifetest.runner.config import ROOT
from lifetest.runner.run import Run
from lifetest.runner.submitted import Submission, record_submissions

pytestmark = pytest.mark.workflow

PROFILE = [
    *("--profile", ROOT / "profiles" / "slurm"),
    # This node keeps no accounting, and is quick to ask.
    *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", 1),
    *("--seconds-between-status-checks", 1),
]


@pytest.mark.skipif(
    not shutil.which("slurmctld") or os.geteuid() != 0,
    reason="it needs root and Slurm, which `tests/slurm/with-slurm --install true` installs",
)
def test_slurm_gives_the_local_bytes_and_a_cancelled_job_costs_only_itself(tmp_path):
    study = write_study(tmp_path / "O'Neil $(echo) `id`" / "small", SMALL)
    command = shlex.join(snakemake_command(tmp_path / "cluster", "tables", *PROFILE, studies=study))
    script = f"""
        timeout 400 {command} > {tmp_path}/log 2>&1 &
        run=$!
        until job=$(squeue --noheader --states running --format %i | head -n 1); [ "$job" ]; do
            kill -0 $run
            sleep 0.2
        done
        scancel $job
        wait $run
        squeue --noheader --states all --format '%T %m %l'
    """
    done = subprocess.run(
        [ROOT / "tests" / "slurm" / "with-slurm", "bash", "-ec", script],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr + (tmp_path / "log").read_text()
    jobs = sorted(line.split() for line in done.stdout.splitlines())
    assert [state for state, *_ in jobs] == ["CANCELLED", "COMPLETED", "COMPLETED"]
    assert len({tuple(request) for _, *request in jobs}) == 2, "the retry asks for more"
    snakemake(tmp_path / "local", "tables", studies=study)
    cluster, local = (
        tmp_path / name / "reports" / "small" / "results.csv" for name in ("cluster", "local")
    )
    assert cluster.read_bytes() == local.read_bytes()


def test_a_node_finds_its_job_without_reading_the_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = Run({"studies": [str(write_study(tmp_path / "small", SMALL))], "block_size": 7})
    record_submissions(Submission(job, run.resources[path]) for path, job in run.jobs.items())
    snakemake(tmp_path, "tables", studies=tmp_path / "small", block_size=7)
    job = next(job for job in run.jobs.values() if job.stage == "mcmc" and job.block == (7, 14))
    made = job.target.read_bytes()
    job.target.unlink()
    shutil.rmtree(tmp_path / "small")
    target = f"mcmc:key={job.target.parent.name},part=7-14"
    as_on_a_node = ["--mode", "remote", "--no-hooks", "--allowed-rules", "mcmc", "--force"]
    snakemake(tmp_path, *as_on_a_node, "--target-jobs", target, studies=tmp_path / "small")
    assert job.target.read_bytes() == made


def test_the_papers_take_a_few_hundred_submissions_and_a_huge_run_few_blocks():
    run = Run({})
    run.check()
    assert run.is_small
    assert sum(job.stage in ("mcmc", "quadrature") for job in run.jobs.values()) < 400
    huge = Run({"studies": "nagy2022", "replications": 1_000_000})
    chains = [job for job in huge.jobs.values() if job.stage == "mcmc"]
    assert not huge.is_small
    assert sum(len(job.replicates) for job in chains) == 54 * 1_000_000
    assert len(chains) <= 54 * 20
