"""Usage: -m warm.server LISTENER PROGRAM. It forks for each client until standard input closes."""

import atexit
import contextlib
import fcntl
import gc
import importlib
import io
import marshal
import os
import runpy
import select
import signal
import socket
import sys
import threading
import traceback

import numpy as np

from lifetest.runner.config import ROOT
from lifetest.runner.source_digests import imported_modules, reached_sources
from warm import ALLOCATIONS_BETWEEN_COLLECTIONS, memory

ENTRIES = [*(ROOT / "scripts").glob("*.py"), ROOT / "src" / "lifetest" / "__main__.py"]
# What libraries import only once they are used.
LATE = [
    *("snakemake.cli", "snakemake.workflow", "snakemake.executors.local"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"),
    *("sympy.tensor.tensor", "sympy.combinatorics", "sympy.sets.setexpr", "scipy.stats"),
]


def load_libraries():
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    memory.install()
    sources = {path for entry in ENTRIES for path in reached_sources(entry)}
    names = {name for path in sources for name in imported_modules(path)}
    for name in [*sorted(names), *LATE]:
        # Some names are not modules but members.
        with contextlib.suppress(ModuleNotFoundError, ValueError):
            importlib.import_module(name)
    use_libraries()
    gc.freeze()


def use_libraries():
    """They find their plugins, parsers and fonts at first use."""
    from matplotlib.figure import Figure
    from snakemake.cli import get_argument_parser

    get_argument_parser()
    figure = Figure()
    figure.suptitle("$x$")
    figure.savefig(io.BytesIO(), format="pdf")


def serve(listener):
    running = {}
    while sys.stdin not in (ready := select.select([sys.stdin, listener, *running], [], [])[0]):
        for each in ready:
            if each is listener:
                connection = listener.accept()[0]
                if (pid := os.fork()) == 0:
                    work(connection)
                running[os.pidfd_open(pid)] = pid, connection
            else:
                pid, connection = running.pop(each)
                status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
                with connection, contextlib.suppress(OSError):
                    connection.sendall(bytes([status % 256]))
                os.close(each)
    for pid, _ in running.values():
        os.kill(pid, signal.SIGKILL)


def work(connection):
    """Tearing down the libraries would take longer than most commands, so this exits at once."""
    status = 1
    try:
        atexit._clear()
        runpy.run_module(take_over(connection), run_name="__main__", alter_sys=True)
        status = 0
    except SystemExit as end:
        if isinstance(end.code, int | None):
            status = end.code or 0
        else:
            print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            threading._shutdown()
            atexit._run_exitfuncs()
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            os._exit(status)


def take_over(connection):
    """Become the process that the client was started as, and return the name of its module."""
    received = socket.recv_fds(connection, 1, 64)[1]
    with connection.makefile("rb") as request:
        numbers, arguments, directory, environment = marshal.load(request)
    spare = [fcntl.fcntl(file, fcntl.F_DUPFD, max(numbers) + 1) for file in received]
    for file in received:
        os.close(file)
    for file, number in zip(spare, numbers, strict=True):
        os.dup2(file, number)
        os.close(file)
    encoding = environment.get("PYTHONIOENCODING")
    sys.stdin, sys.stdout, sys.stderr = (
        os.fdopen(number, mode, 1, encoding, closefd=False) for number, mode in enumerate("rww")
    )
    os.chdir(directory)
    if "-P" not in arguments:
        sys.path.insert(0, directory)
    if (source := environment.get("PYTHONPATH")) != os.environ.get("PYTHONPATH"):
        # A test has its own copy of the source.
        sys.path[:0] = source.split(os.pathsep)
        for name in [name for name in sys.modules if "lifetest" in name]:
            del sys.modules[name]
    os.environ.clear()
    os.environ.update(environment)
    np.random.seed()  # noqa: NPY002
    sys.argv = arguments[arguments.index("-m") + 1 :]
    return sys.argv[0]


del sys.path[0]
load_libraries()
sys.executable = sys.argv[2]
serve(socket.socket(fileno=int(sys.argv[1])))
