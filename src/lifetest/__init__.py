"""Simulation studies of censored life tests.

The workflow's commands, the study format and the result files are the public interface.
Every submodule is internal.
"""

__all__: list[str] = []
