"""After any fault, the same command reaches the same bytes."""

import os
import random
import re
import shlex
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from studies import SMALL, lifetest_command, snakemake, snakemake_command, write_study

from lifetest.runner.config import ROOT

pytestmark = pytest.mark.workflow

# Set it to 20 for a longer hunt.
KILLS = int(os.environ.get("LIFETEST_KILLS", "2"))


@pytest.fixture(scope="module")
def cold(tmp_path_factory):
    directory = tmp_path_factory.mktemp("cold")
    options = {"studies": write_study(directory / "small", SMALL), "block_size": 7}
    done = snakemake(directory, "tables", **options)
    return directory, options, done.jobs


def reports(directory):
    files = sorted((directory / "reports").rglob("*.*"))
    return {path.relative_to(directory): path.read_bytes() for path in files if path.name[0] != "."}


def start(directory, options):
    return subprocess.Popen(
        # With the commands, each job that ends gets a line.
        snakemake_command(directory, "tables", "--printshellcmds", **options),
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=heed_signals,
    )


def heed_signals():
    """A test run under `nohup`, or in the background, would pass on its deafness."""
    for each in (signal.SIGINT, signal.SIGHUP):
        signal.signal(each, signal.SIG_DFL)


def await_jobs(process, count):
    while count > 0 and (line := process.stdout.readline()):
        count -= line.startswith("Finished jobid")


@pytest.mark.parametrize(
    ("seed", "stop"), list(enumerate([signal.SIGINT, signal.SIGHUP, *[signal.SIGKILL] * KILLS]))
)
def test_an_interrupted_run_resumes(cold, tmp_path, seed, stop):
    directory, options, jobs = cold
    rng = random.Random(seed)
    finished = rng.randrange(1, jobs.total() - 4)
    with start(tmp_path, options) as process:
        await_jobs(process, finished)
        time.sleep(rng.uniform(0, 0.1))
        # Killing Snakemake alone leaves its jobs running beside the next run's.
        (os.kill if stop == signal.SIGKILL and seed % 2 else os.killpg)(process.pid, stop)
        process.communicate()
    resumed = snakemake(tmp_path, "tables", **options)
    # A report that is still due gets a new stamp.
    assert 0 < resumed.jobs.total() <= jobs.total() - finished + jobs["stamp"]
    assert reports(tmp_path) == reports(directory)


def test_a_second_run_is_refused_while_the_first_lives(cold, tmp_path):
    directory, options, _ = cold
    with start(tmp_path, options) as process:
        await_jobs(process, 1)
        os.kill(process.pid, signal.SIGSTOP)
        try:
            second = snakemake(tmp_path, "tables", check=False, **options)
        finally:
            os.kill(process.pid, signal.SIGCONT)
        process.communicate()
    assert (process.returncode, second.returncode, second.jobs.total()) == (0, 1, 0)
    assert "another run is active" in second.output
    assert reports(tmp_path) == reports(directory)


def test_a_run_resumes_once_a_full_disk_has_room(cold, tmp_path):
    directory, options, jobs = cold
    private = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*private, f"mount -t tmpfs none {tmp_path}"]).returncode
    ):
        pytest.skip("a small file system cannot be mounted here")
    command = shlex.join(snakemake_command(tmp_path / "disk", "tables", "-p", **options))
    (tmp_path / "disk").mkdir()
    script = f"""
        mount -t tmpfs -o size=440k none {tmp_path}/disk
        ! {command} > {tmp_path}/full.log 2>&1
        mount -o remount,size=50m {tmp_path}/disk
        {command} > {tmp_path}/resumed.log 2>&1
        cp -r {tmp_path}/disk/reports {tmp_path}
    """
    assert subprocess.run([*private, script], cwd=ROOT).returncode == 0
    assert "No space left" in (tmp_path / "full.log").read_text()
    assert 0 < (tmp_path / "resumed.log").read_text().count("Finished jobid") < jobs.total()
    assert reports(tmp_path) == reports(directory)


def test_a_damaged_file_is_named_with_its_scenario_and_never_reaches_a_table(cold, tmp_path):
    directory, options, _ = cold
    shutil.copytree(directory, tmp_path, dirs_exist_ok=True)
    damaged = min(tmp_path.glob("results/mcmc/*/0-7.npz"))
    damaged.write_bytes(damaged.read_bytes()[:-200])
    done = snakemake(tmp_path, "tables", check=False, **options)
    assert done.returncode == 1
    assert f"{damaged.relative_to(tmp_path)}: this cache file is damaged. Delete it" in done.output
    assert all(text in done.output for text in ("aggregate: small n=", "/aggregate.log"))
    assert "Traceback" not in done.output
    assert reports(tmp_path) == reports(directory)

    damaged.unlink()
    shutil.rmtree(tmp_path / "reports")
    next(tmp_path.glob("results/kernel/*/cpu-*")).write_bytes(b"not machine code")
    done = snakemake(tmp_path, "tables", **options)
    assert (done.jobs["mcmc"], done.jobs["aggregate"], done.jobs["mle"]) == (1, 1, 0)
    assert reports(tmp_path) == reports(directory)


@pytest.mark.parametrize("has_cache", [True, False])
def test_a_replay_gives_the_stored_estimates(cold, tmp_path, has_cache):
    directory, options, _ = cold
    done = lifetest_command(
        "replay", options["studies"], "n=10", 9, cwd=directory if has_cache else tmp_path
    )
    log = next(
        path for path in directory.glob("results/mcmc/*/7-14.log") if "n=10" in path.read_text()
    )
    with np.load(log.with_suffix(".npz")) as stored:
        assert f"mcmc p squared\n  rate: {stored['0/0/values'][2].item():.10g}" in done.stdout
    sample = np.loadtxt(done.stdout.split("\n\n")[1].splitlines()[1:], delimiter=",")
    rate = sample[:, 1].sum() / (sample[:, 0] @ sample[:, 2])
    assert f"mle\n  rate: {rate:.10g}" in done.stdout


def test_the_workflow_can_be_imported_as_a_module(cold, tmp_path):
    directory, options, _ = cold
    (tmp_path / "Snakefile").write_text(
        f"module lifetest:\n    snakefile: {str(ROOT / 'workflow' / 'Snakefile')!r}\n"
        f"    config: {{'studies': [{str(options['studies'])!r}]}}\n\n"
        "use rule * from lifetest as lifetest_*\n"
    )
    snakemake(tmp_path, "lifetest_tables", root=tmp_path)
    assert reports(tmp_path) == reports(directory)
    assert "Nothing to be done" in snakemake(tmp_path, "lifetest_tables", root=tmp_path).output
    assert "small ran here and left no record" in lifetest_command("clean", cwd=tmp_path).stderr

    with (tmp_path / "Snakefile").open("a") as snakefile:
        snakefile.write("\nonstart:\n    lifetest.begin()\n")
    shutil.rmtree(tmp_path / "reports")
    snakemake(tmp_path, "lifetest_tables", root=tmp_path)
    assert "0 files in results/ are unused" in lifetest_command("clean", cwd=tmp_path).stdout


def test_a_refusal_leaves_an_importing_workflow_alive(tmp_path):
    (tmp_path / "Snakefile").write_text(
        "import atexit\natexit.register(print, 'still alive')\n"
        f"module lifetest:\n    snakefile: {str(ROOT / 'workflow' / 'Snakefile')!r}\n"
        "    config: {'studies': ['absent']}\n\n"
        "use rule * from lifetest as lifetest_*\n"
    )
    done = snakemake(tmp_path, root=tmp_path, check=False)
    assert (done.returncode, "still alive" in done.output) == (1, True)
    assert "unknown study 'absent'" in done.output


def test_without_the_fork_server_the_results_are_the_same(cold, tmp_path):
    directory, options, _ = cold
    snakemake(tmp_path, "tables", **options | {"block_size": 20, "fork_server": "false"})
    assert reports(tmp_path) == reports(directory)

    def seconds_to_start(folder):
        log = next(folder.glob("results/mcmc/*/*.log")).read_text()
        return float(re.search(r"([\d.]+) to start", log)[1])

    # A forked job starts with its libraries loaded, and its own clock at zero.
    assert seconds_to_start(tmp_path) > seconds_to_start(directory)
