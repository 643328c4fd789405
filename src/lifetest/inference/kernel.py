"""Load a generated sampler, compiling it at most once for each kind of CPU."""

import hashlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

import llvmlite.binding as llvm
import numba

from lifetest.files.store import read_checked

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
    """Import the file that `kernel_source` wrote. Machine code is cached beside it."""
    name = f"lifetest_kernel_{_digest(read_checked(path))}"
    if name in sys.modules:
        return sys.modules[name]
    # Numba's own index is not safe when different CPUs write to it at once.
    cpu = _digest(llvm.get_host_cpu_name() + llvm.get_host_cpu_features().flatten())
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(path.parent / f"cpu-{cpu}")
    specification = importlib.util.spec_from_file_location(name, path)
    assert specification and specification.loader
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    try:
        specification.loader.exec_module(module)
    finally:
        numba.config.CACHE_DIR = previous
    module.sample.compile(_SIGNATURE)
    return module


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
