"""Snakemake and its jobs end with the program that started them, however that is killed."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from studies import write_study

pytestmark = pytest.mark.workflow

STUDY = "distribution: exponential\ntruth: {rate: 1}\nscenarios: [{n: 5}]\nmethods: [stuck]\n"
# Planning gets the first answer. The job then hangs, and is deaf to Ctrl-C.
STUCK = """\
import os, signal, time

def stuck(sample):
    if os.path.exists("results/runs"):
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        open("STARTED", "w").close()
        time.sleep(600)
    return {"rate": 1.0}
"""
COMMAND = ["-m", "lifetest", "run", "s", "tables"]
API = ["-c", "import lifetest; lifetest.run_study('s')"]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def state_of(process):
    try:
        return process.status()
    except psutil.NoSuchProcess:
        return psutil.STATUS_ZOMBIE


def suspend_and_kill(group, stop):
    (snakemake,) = psutil.Process(group).children()
    os.killpg(group, signal.SIGTSTP)
    wait_for(lambda: state_of(snakemake) == psutil.STATUS_STOPPED)
    os.killpg(group, stop)


@pytest.mark.parametrize(
    ("arguments", "kill", "stop"),
    [
        (COMMAND, os.kill, signal.SIGTERM),
        ([*COMMAND, "--config", "fork_server=false"], os.kill, signal.SIGKILL),
        (COMMAND, os.killpg, signal.SIGINT),
        (COMMAND, suspend_and_kill, signal.SIGKILL),
        (API, os.kill, signal.SIGKILL),
    ],
    ids=["kill", "kill -9", "Ctrl-C", "Ctrl-Z and kill -9", "the API"],
)
def test_no_process_outlives_a_killed_run(tmp_path, arguments, kill, stop):
    write_study(tmp_path / "s", STUDY, methods_py=STUCK)
    with subprocess.Popen(
        [sys.executable, *arguments],
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        process_group=0,
        # A test run in the background would pass on its deafness.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        wait_for((tmp_path / "STARTED").exists)
        started = psutil.Process(run.pid).children(recursive=True)
        try:
            kill(run.pid, stop)
            wait_for(lambda: {state_of(each) for each in started} == {psutil.STATUS_ZOMBIE})
        finally:
            for each in started:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
    assert len(started) >= 3
