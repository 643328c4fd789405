"""The launcher and the warm server, each as a process of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from lifetest.runner.config import ROOT
from lifetest.runner.forkserver.server import ADDRESS_VARIABLE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")

SCRIPT = """
import json, os, sys, time
settings = json.load(sys.stdin)["settings"]
assert os.read(0, 1) == b""
print(json.dumps([os.getpid(), os.getppid(), settings["text"]]), flush=True)
time.sleep(settings["seconds"])
if settings["text"] == "refuse":
    sys.exit("Error: refused")
"""


@pytest.fixture
def server(monkeypatch):
    command = [sys.executable, "-P", "-m", "lifetest.runner.forkserver.server"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        monkeypatch.setenv(ADDRESS_VARIABLE, f"/proc/{process.pid}/fd/0")
        yield process


class Launch:
    def __init__(self, folder, text="", seconds=0, shell="bash"):
        folder.mkdir(exist_ok=True)
        script, self.log = folder / "a job's script.py", folder / "log"
        script.write_text(SCRIPT)
        self.log.write_text("")
        job = json.dumps({"files": {}, "settings": {"text": text, "seconds": seconds}})
        self.process = subprocess.Popen(
            [shell, "-euc", '. "$0" > log 2>&1', ROOT / "scripts/launch.sh", sys.executable,
             script, job],
            cwd=folder,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )  # fmt: skip

    def said(self):
        """The job's process, its parent and the text that it was given."""
        wait_for(lambda: "\n" in self.log.read_text())
        return json.loads(self.log.read_text().splitlines()[0])

    def status(self):
        return self.process.wait(60)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_jobs_that_start_together_each_get_their_own_text_and_status(server, tmp_path):
    texts = ["refuse", "%s $(false) `é` '\"\\n\n", "long" * 30_000, *map(str, range(5))]
    launches = [Launch(tmp_path / str(i), text) for i, text in enumerate(texts)]
    assert [each.status() for each in launches] == [1] + [0] * 7
    assert [each.said()[1:] for each in launches] == [[server.pid, text] for text in texts]
    assert launches[0].log.read_text().endswith("Error: refused\n")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_job_ends_with_its_launcher(server, tmp_path, stop):
    launch = Launch(tmp_path, seconds=600)
    worker = launch.said()[0]
    launch.process.send_signal(stop)
    assert launch.status() != 0
    wait_for(lambda: not Path(f"/proc/{worker}").exists())
    assert launch.log.read_text().endswith("Interrupted.\n") == (stop == signal.SIGINT)


def test_a_job_ends_with_the_workflow(server, tmp_path):
    launch = Launch(tmp_path, seconds=600)
    worker = launch.said()[0]
    server.stdin.close()
    assert (server.wait(60), launch.status()) == (0, 1)
    assert not Path(f"/proc/{worker}").exists()


def test_a_killed_job_says_so_and_the_next_is_served(server, tmp_path):
    launch = Launch(tmp_path, "kept", seconds=600)
    os.kill(launch.said()[0], signal.SIGKILL)
    assert launch.status() == 1
    assert launch.said()[2] == "kept"
    assert "the job was killed" in launch.log.read_text()
    following = Launch(tmp_path)
    assert (following.status(), following.said()[1]) == (0, server.pid)


def test_a_job_runs_by_itself_if_the_server_dies_before_it_answers(server, tmp_path):
    server.send_signal(signal.SIGSTOP)
    launch = Launch(tmp_path, "waiting")
    wait_for(Path(f"/proc/{launch.process.pid}/fd/5").exists)
    time.sleep(0.1)
    server.kill()
    assert (launch.status(), launch.said()[1:]) == (0, [launch.process.pid, "waiting"])


@pytest.mark.parametrize("shell", ["bash", "sh"])
def test_any_shell_runs_a_job_with_no_server(tmp_path, monkeypatch, shell):
    monkeypatch.delenv(ADDRESS_VARIABLE, raising=False)
    launch = Launch(tmp_path, "refuse", shell=shell)
    assert (launch.status(), launch.said()[1:]) == (1, [launch.process.pid, "refuse"])
