"""A process that has the libraries loaded, and hands each local job to a copy of itself.

Importing NumPy, SciPy and LLVM takes longer than most jobs do. The server changes no result: a job
that cannot reach it, as on a cluster's node, simply starts afresh (see scripts/launch.sh).
"""

import atexit
import contextlib
import gc
import importlib
import io
import json
import os
import runpy
import signal
import socket
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from multiprocessing.connection import wait
from pathlib import Path

import numpy as np

from lifetest.methods.driver import Call
from lifetest.runner.forkserver.worker import Request, work
from lifetest.runner.job import Job
from lifetest.runner.keys import imported_modules, modules_of, watched_sources

# This variable names the server's standard input, where a launcher writes its process number.
ADDRESS = "LIFETEST_SERVER"
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
# A worker can import so many by itself sooner than it could be replaced.
_FEW_MODULES = 30


def start() -> None:
    """Start a server that lives as long as this process does, and tell its jobs the address."""
    # Elsewhere, forking a process with these libraries loaded is not safe.
    if sys.platform != "linux":
        return
    with contextlib.suppress(OSError):
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )
        atexit.register(_stop, server)
        os.environ[ADDRESS] = f"/proc/{server.pid}/fd/0"


def _stop(server: subprocess.Popen[bytes]) -> None:
    """Waiting for it makes the jobs' CPU time count as this process's, as `time` reports it."""
    with contextlib.suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        server.communicate(timeout=5)


class _Workers:
    """Each by our end of its socket, with its process."""

    def __init__(self) -> None:
        self.processes: dict[socket.socket, int] = {}
        self.idle: list[socket.socket] = []
        # Those that were forked before the latest import, and would have to repeat it.
        self.outdated: set[socket.socket] = set()

    def assign(self, request: Request) -> None:
        if self.idle and not request.runs_alone:
            # If that worker has just been killed, the launcher says so.
            with contextlib.suppress(OSError):
                request.send(self.idle.pop())
            return
        ours, theirs = socket.socketpair()
        with theirs:
            if not (process := os.fork()):
                for inherited in (ours, *self.processes):
                    inherited.close()
                work(request, theirs)
        self.processes[ours] = process

    def hear(self, ready: Sequence[object]) -> None:
        """Each of these has finished a job, or has gone."""
        for worker in [each for each in self.processes if each in ready]:
            with contextlib.suppress(OSError):
                if worker.recv(1) and worker not in self.outdated:
                    self.idle.append(worker)
                    continue
            self.dismiss(worker)

    def dismiss(self, worker: socket.socket) -> None:
        worker.close()
        self.idle = [each for each in self.idle if each is not worker]
        self.outdated.discard(worker)
        os.waitpid(self.processes.pop(worker), 0)

    def renew(self) -> None:
        self.outdated = set(self.processes)
        for worker in self.idle:
            self.dismiss(worker)

    def stop(self) -> None:
        """One is still busy only if the workflow was killed, and then nobody waits for its job."""
        for worker, process in list(self.processes.items()):
            os.kill(process, signal.SIGKILL)
            self.dismiss(worker)


def serve() -> None:
    """Answer until standard input closes, which it does however the workflow ends."""
    workers = _Workers()
    with io.FileIO(sys.stdin.fileno(), closefd=False) as launchers:
        while True:
            workers.hear(ready := wait([launchers.fileno(), *workers.processes]))
            if launchers.fileno() in ready:
                if not (line := launchers.readline()):
                    break
                _answer(int(line), workers)
    workers.stop()


def _answer(launcher: int, workers: _Workers) -> None:
    if request := Request.of_launcher(launcher):
        with contextlib.closing(request):
            loaded = len(sys.modules)
            _warm_up(Path(request.script), *_method_modules(request.job))
            if request.is_report:
                _prepare(request)
            elif len(sys.modules) > loaded + _FEW_MODULES:
                workers.renew()
            workers.assign(request)


def _prepare(request: Request) -> None:
    """A script names as `SHARED` what it has in common with other reports."""
    from lifetest.runner.reports import prepare

    with contextlib.suppress(Exception), np.errstate(all="ignore"):
        prepare(Job(**json.loads(request.job)), runpy.run_path(request.script).get("SHARED"))
    gc.freeze()


def _method_modules(job: str) -> list[Path]:
    with contextlib.suppress(Exception):
        return modules_of(Call.from_json(json.loads(job)["settings"]["call"]).entry)
    return []


@cache
def _warm_up(*scripts: Path) -> None:
    """A failure here is left for the job to meet, since it has a log to report it in."""
    # A job compares its key with the sources as they were when they were loaded.
    watched_sources(*scripts)
    for name in (name for script in scripts for name in imported_modules(script)):
        with contextlib.suppress(Exception):
            importlib.import_module(name)
    gc.freeze()


if __name__ == "__main__":
    # Nearly all that it makes is kept, so a search for garbage would only take time.
    gc.disable()
    serve()
