"""The model with its fits compiled to machine code, for methods that fit many samples."""

from lifetest.methods.protocol import Problem
from lifetest.models.model import Model


def compiled_model(problem: Problem) -> Model:
    """The problem's model with compiled fits. LLVM is slow to load, so it is imported only here."""
    from lifetest.inference.compiled.backend import with_compiled_code

    return with_compiled_code(problem.model, problem.machine_code)
