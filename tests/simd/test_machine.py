import errno
import logging
from concurrent.futures import ThreadPoolExecutor

import pytest

from lifetest.errors import InputError
from lifetest.simd import machine
from lifetest.simd.cache import cached_library


def test_a_system_that_forbids_executable_memory_is_named_as_the_cause(monkeypatch):
    def forbid():
        raise OSError(errno.EACCES, "cannot allocate executable memory")

    monkeypatch.setattr(machine.llvm, "check_jit_execution", forbid)
    with pytest.raises(InputError, match=r"forbids executable memory.*quadrature"):
        machine.Library({}, machine.this_cpu())


def test_jobs_that_need_the_same_code_at_once_compile_it_once(tmp_path, caplog):
    def double(values):
        values[0] = 2 * values[0]

    routines, cpu = {"run": machine.Routine(double, values="row lane")}, machine.this_cpu()
    with caplog.at_level(logging.INFO, "lifetest"), ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: cached_library(routines, cpu, tmp_path, ""), range(4)))
    assert caplog.text.count("compiled in") == 1
    assert len({each.code for each in found}) == 1
