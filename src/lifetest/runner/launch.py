"""Start Snakemake on the packaged workflow."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from argparse import ArgumentError, ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path

from lifetest.errors import InputError
from lifetest.runner.config import ROOT

_SIZING = ("--cores", "-c", "--jobs", "-j", "--profile", "--executor", "-e")
_DEFAULT_PROFILE = Path("profiles", "default")


def run_workflow(
    studies: Sequence[str], options: Sequence[str], show: Callable[[str], None] | None = None
) -> int:
    """Return Snakemake's exit status. Its lines go to `show`, or else to standard output."""
    if sys.platform == "win32":
        raise InputError(
            "a study cannot run on Windows itself, so use WSL (`wsl --install`). "
            "`lifetest fit`, `new` and `check` work here."
        )
    command = [sys.executable, "-m", "snakemake", *snakemake_arguments(studies, options)]
    environment = os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"}
    with (
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE if show else None,
            stderr=subprocess.STDOUT,
            env=environment,
            encoding="utf-8",
            errors="replace",
        ) as process,
        nullcontext() if show else _passing_on_termination(process),
    ):
        while True:
            try:
                if show and process.stdout:
                    for line in process.stdout:
                        show(line.rstrip("\n"))
                return process.wait()
            except KeyboardInterrupt:
                # Snakemake got the same signal, and needs its output read while it stops.
                continue


@contextmanager
def _passing_on_termination(process: subprocess.Popen[str]) -> Iterator[None]:
    """`kill` then reaches Snakemake. A program that handles that signal itself is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    with ExitStack() as afterwards:
        if is_main and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            signal.signal(signal.SIGTERM, lambda *_: process.terminate())
            afterwards.callback(signal.signal, signal.SIGTERM, signal.SIG_DFL)
        yield


def snakemake_arguments(studies: Sequence[str], options: Sequence[str]) -> list[str]:
    """The user's options, with the studies, the packaged profiles and a number of cores."""
    # What follows `--` is targets, so our own options must stand before it.
    end = options.index("--") if "--" in options else len(options)
    parser = ArgumentParser(add_help=False, exit_on_error=False)
    # Of several --config options Snakemake would keep only the last.
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parser.add_argument("--profile", action="append", default=[])
    parser.add_argument("--workflow-profile")
    parser.add_argument("--directory", "-d")
    try:
        given, others = parser.parse_known_args(options[:end])
    except ArgumentError as error:
        raise InputError(f"{error}. Correct that option.") from None
    _check_writable(Path(given.directory or "."))
    # Left to itself, Snakemake takes anything here that is called `default` for the profile.
    workflow_profile = _profile(given.workflow_profile or str(_DEFAULT_PROFILE))
    arguments = ["--snakefile", str(ROOT / "Snakefile"), "--workflow-profile", workflow_profile]
    arguments += [*others, *(["--directory", given.directory] if given.directory else [])]
    for profile in given.profile:
        arguments += ["--profile", _profile(profile)]
    if not any(option.startswith(_SIZING) for option in options):
        arguments += ["--cores", "all"]
    # An escape such as \u00e9 would not survive the command line of a cluster job.
    chosen = [f"studies={json.dumps(list(studies), ensure_ascii=False)}"] if studies else []
    if config := [*given.config, *chosen]:
        arguments += ["--config", *config]
    return [*arguments, *options[end:]]


def _profile(name: str) -> str:
    """The user's own, if it is at that path, or else the packaged one of that path."""
    is_packaged = Path(name).parts[:1] == ("profiles",) and (ROOT / name).exists()
    return str(ROOT / name) if is_packaged and not Path(name).exists() else name


def _check_writable(directory: Path) -> None:
    existing = next(each for each in (directory, *directory.absolute().parents) if each.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(
            f"cannot write in {directory.resolve()} ({error.strerror}). Run from a folder that "
            "you may write in, or name one with --directory."
        ) from None
