"""Derive and compile each formula once in a session, whichever test or process asks for it."""

import hashlib
import marshal
import os
from functools import wraps
from importlib import import_module
from pathlib import Path

FOLDER = "LIFETEST_TEST_MEMORY"
# Each depends on nothing but its arguments, and their repr is complete.
PURE = [
    "lifetest.simd.machine:object_code",
    "lifetest.models.symbolic.generate:model_source",
    "lifetest.models.symbolic.generate:quantities_source",
    "lifetest.inference.priors.generate:prior_source",
    "lifetest.inference.sampler.generate:kernel_source",
]


def install():
    """Call it before anything imports these functions by name."""
    for entry in PURE if FOLDER in os.environ else []:
        module, name = entry.split(":")
        setattr(import_module(module), name, remembered(getattr(import_module(module), name)))


def remembered(function):
    folder = Path(os.environ[FOLDER])

    @wraps(function)
    def recall(*arguments, **options):
        call = repr((function.__name__, arguments, options))
        path = folder / hashlib.sha256(call.encode()).hexdigest()
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(marshal.dumps(function(*arguments, **options)))
            draft.replace(path)
        return marshal.loads(path.read_bytes())

    return recall
