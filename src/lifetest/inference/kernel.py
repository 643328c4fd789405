"""Load a generated sampler, compiling it at most once for each kind of CPU."""

import contextlib
import hashlib
import importlib.util
import os
import sys
import tempfile
from pathlib import Path
from types import ModuleType

import llvmlite.binding as llvm
import numba
import numpy as np

from lifetest.errors import InputError
from lifetest.files.store import read_arrays, read_checked, write_arrays

_SIGNATURE = tuple(
    numba.types.Array(numba.boolean if name == "changed" else numba.float64, dimensions, "C")
    for name, dimensions in {
        "failures": 3,
        "withdrawals": 3,
        "constants": 2,
        "hyper": 2,
        "changed": 2,
        "start": 2,
        "factors": 4,
        "normals": 3,
        "thresholds": 3,
    }.items()
)


def load_kernel(path: Path) -> ModuleType:
    """Import the file that `kernel_source` wrote.

    Numba's own cache is neither checked nor safe on a shared file system. So it works in a private
    folder, whose content is kept beside `path` as one checked file for each kind of CPU.
    """
    source = read_checked(path)
    name = f"lifetest_kernel_{_digest(source)}"
    if name in sys.modules:
        return sys.modules[name]
    host = llvm.get_host_cpu_name() + llvm.get_host_cpu_features().flatten() + sys.version
    archive = path.with_name(f"cpu-{_digest(host)}.npz")
    with tempfile.TemporaryDirectory() as folder:
        copy, compiled = Path(folder, "kernel.py"), Path(folder, "__pycache__")
        copy.write_text(source, encoding="utf-8")
        # Numba trusts its cache only for a source with the same time stamp.
        os.utime(copy, (0, 0))
        compiled.mkdir()
        with contextlib.suppress(InputError, FileNotFoundError):
            for file, content in read_arrays(archive).items():
                (compiled / Path(file).name).write_bytes(content.tobytes())
        module = _compiled_module(name, copy)
        if module.sample.stats.cache_misses:
            files = compiled.glob("*.nb[ic]")
            write_arrays(archive, {file.name: np.fromfile(file, np.uint8) for file in files})
    return module


def _compiled_module(name: str, path: Path) -> ModuleType:
    specification = importlib.util.spec_from_file_location(name, path)
    assert specification and specification.loader
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, ""
    try:
        specification.loader.exec_module(module)
    finally:
        numba.config.CACHE_DIR = previous
    module.sample.compile(_SIGNATURE)
    return module


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
