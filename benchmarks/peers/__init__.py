"""Install and start the peers. Each runs in a process of its own, and none is a dependency."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).parent
_R_PACKAGES = ("maxLik", "mcmc", "coda", "survival")
_ENVIRONMENT = {
    "PEERS": str(HERE),
    **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"),
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1",
    "JAX_PLATFORMS": "cpu",
}


def output_of(*command: str | Path) -> str:
    """Run a command on one thread and return what it prints. Exit if it fails."""
    done = subprocess.run(command, env=os.environ | _ENVIRONMENT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"Error: {' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
    return done.stdout.strip()


def has_r() -> bool:
    """Whether R is installed, with the packages that the peers need."""
    loading = ";".join(f"library({name})" for name in _R_PACKAGES)
    return bool(shutil.which("Rscript")) and not (
        subprocess.run(["Rscript", "-e", loading], capture_output=True).returncode
    )


@cache
def r_versions() -> str:
    """The versions of R and its packages, which are installed with apt-get if they are missing."""
    if not has_r():
        if not shutil.which("apt-get"):
            sys.exit(f"Error: R is missing. Install it, with {', '.join(_R_PACKAGES)}.")
        print("Installing R with apt-get", file=sys.stderr)
        apt = [*(["sudo"] if os.geteuid() else []), "env", "DEBIAN_FRONTEND=noninteractive"]
        packages = [f"r-cran-{name.lower()}" for name in _R_PACKAGES]
        output_of(*apt, "apt-get", "update")
        output_of(*apt, "apt-get", "install", "-y", "--no-install-recommends", *packages)
    listed = "".join(f", ', {name} ', format(packageVersion('{name}'))" for name in _R_PACKAGES)
    return output_of("Rscript", "-e", f"cat('R ', format(getRversion()){listed}, sep = '')")


def python_versions() -> str:
    """The pinned versions of the Python peers, as one line."""
    return ", ".join((HERE / "requirements.txt").read_text().replace("==", " ").splitlines())


def uv() -> str:
    """The path of the program uv. Exit if there is none."""
    return (
        os.environ.get("UV")
        or shutil.which("uv")
        or sys.exit("Error: uv is missing. Run `pip install uv`.")
    )


def run_python(script: str, folder: Path, **task: Any) -> dict[str, Any]:
    """Run a Python peer's script on the arrays of `task`, and return the arrays that it saves.

    uv installs `requirements.txt` into an environment of its own.
    """
    np.savez(folder / "task.npz", **task)
    environment = ["--isolated", "--no-project", f"--with-requirements={HERE}/requirements.txt"]
    output_of(
        uv(), "run", *environment, "--python", sys.executable, "python", HERE / script, folder
    )
    return dict(np.load(folder / "results.npz"))
