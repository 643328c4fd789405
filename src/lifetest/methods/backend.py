"""Give a method the compiled model. It is imported only then, since LLVM is slow to load."""

from lifetest.methods.protocol import Problem
from lifetest.models.model import Model


def compiled_model(problem: Problem) -> Model:
    from lifetest.inference.compiled.backend import with_compiled_code

    return with_compiled_code(problem.model, problem.machine_code)
