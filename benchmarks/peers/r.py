"""Hand a task to R, and read its results."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.designs import Design
from benchmarks.measures import Timing
from benchmarks.peers import HERE, output_of, r_versions
from lifetest.arrays import Floats
from lifetest.censoring.design import tests_of
from lifetest.censoring.sample import Samples
from lifetest.models.spec.formula import Tree


class ResultsInR(NamedTuple):
    """R's times, samples, estimates and `chains[replicate, parameter, step]` for one design.

    `replicate` and `fit` time one of each. The estimates and chains are of the first `samples`.
    """

    replicate: Timing
    fit: Timing
    samples: Samples
    estimates: pd.DataFrame
    chains: Floats


def _literal(value: Any) -> str:
    """Write a Python value as R source."""
    if isinstance(value, dict):
        return f"list({', '.join(f'{json.dumps(k)} = {_literal(v)}' for k, v in value.items())})"
    if isinstance(value, list):
        return f"c({', '.join(map(_literal, value))})"
    if isinstance(value, _Rule):
        return f"quote({_call(value.tree)})"
    return {"null": "NULL", "Infinity": "Inf"}.get(text := json.dumps(value), text)


class _Rule(NamedTuple):
    tree: Tree


def _call(tree: Tree) -> str:
    """Write a formula's tree as an R call."""
    return f"{tree[0]}({', '.join(map(_call, tree[1:]))})" if isinstance(tree, list) else str(tree)


def run_script(script: str, folder: Path, task: dict[str, Any], *tables: str) -> list[pd.DataFrame]:
    """Run an R script on `task`, and read the CSV `tables` that it writes in `folder`."""
    r_versions()
    (folder / "task.R").write_text(_literal(task) + "\n")
    output_of("Rscript", HERE / script, folder)
    return [pd.read_csv(folder / f"{name}.csv") for name in tables]


def run_in_r(design: Design, rounds: int, replicates: int) -> ResultsInR:
    """Simulate and estimate a design in R, with so many `replicates` in each round."""
    scenario, folder = design.scenario, design.folder
    assert scenario.life_test
    (test,) = tests_of(scenario.life_test)
    priors = {name: design.chain_inputs(name).density.hyperparameters for name in scenario.priors}
    task = {
        "model": design.model,
        "truth": scenario.truth,
        "test": {**test, "stop": _Rule(test["stop"])},
        "methods": scenario.methods,
        "priors": {name: dict(zip("ab", h.T.tolist(), strict=True)) for name, h in priors.items()},
        "losses": {loss.label: loss._asdict() for loss in scenario.losses},
        "chain": scenario.chain._asdict(),
        "resamples": scenario.method_settings["resamples"],
        "level": scenario.level,
        "rounds": rounds,
        "replicates": replicates,
    }
    tables = ("seconds", "samples", "estimates")
    seconds, samples, estimates = run_script("run.R", folder, task, *tables)
    singles = [
        Samples.single(s["time"], s["failed"], s["count"]) for _, s in samples.groupby("replicate")
    ]
    return ResultsInR(
        Timing(seconds["replicate"].to_numpy()),
        Timing(seconds["fit"].to_numpy()),
        Samples.joined(singles),
        estimates,
        np.fromfile(folder / "chains.bin").reshape(rounds * replicates, len(scenario.truth), -1),
    )
