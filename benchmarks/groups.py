"""A Metropolis step on two groups against one on a single sample: python -m benchmarks.groups"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.measures import Report, Timing, cpu_seconds, on_cores
from lifetest.censoring.by_term import group_by_term
from lifetest.censoring.observations import Observations, Observed
from lifetest.censoring.sample import Samples
from lifetest.files.store import write_checked
from lifetest.inference.kernel import load_kernel
from lifetest.inference.mcmc import run_chains
from lifetest.inference.mle import fit
from lifetest.inference.posterior import Posterior
from lifetest.inference.priors.generate import prior_source
from lifetest.inference.sampler.generate import kernel_source
from lifetest.inference.sampler.settings import ChainSettings
from lifetest.models.model import Model
from lifetest.models.spec.catalog import CATALOG
from lifetest.models.spec.define import define_distribution
from lifetest.models.spec.definition import Definition
from lifetest.models.spec.lifetimes import LifetimeSpec, define_lifetimes
from lifetest.models.symbolic.generate import model_source
from lifetest.simulation.streams import streams

# Each distribution, and the parameter that each group has for itself.
MODELS = {"weibull": "scale", "generalized_exponential": "alpha", "generalized_bilal": "beta"}
_UNITS, _FAILURES, _CHAINS, _STEPS, _ROUNDS = 100, 70, 256, 4096, 15
# The target for the time of a step on two groups, over that on one sample.
MAX_RATIO = 1.3


def sampling_call(definition: Definition, observed: Observed, folder: Path) -> Callable[[], None]:
    """Compile a model's sampler, and return a function that runs a chain on each sample."""
    model, families = (
        Model.from_source(model_source(definition)),
        ["gamma"] * len(definition["bounds"]),
    )
    source = prior_source(definition, families)
    posterior = Posterior.from_source(model, source, np.ones((model.dimension, 2)))
    write_checked(folder / "kernel.py", kernel_source(definition, families, "joint"))
    kernel, data = load_kernel(folder / "kernel.py"), group_by_term(model, observed)
    mode = posterior.survey(data, fit(model, data)).mode
    settings = ChainSettings(_STEPS, 0, "joint")
    random = streams("groups", "mcmc", range(_CHAINS))

    def walk() -> None:
        for _ in run_chains(kernel, posterior, data, mode.point, mode, settings, random):
            pass

    return walk


def main() -> None:
    """Time both kinds of step for each model, and fail if two groups are too much slower."""
    lives = np.random.default_rng(1).weibull(1.5, (_CHAINS, _UNITS))
    stop = np.sort(lives)[:, _FAILURES - 1, None]
    survivors = np.full((_CHAINS, 2), (_UNITS - _FAILURES) / 2)
    times, counts = np.hstack([lives, stop, stop]), np.hstack([lives <= stop, survivors])
    has_failed, group = np.arange(_UNITS + 2) < _UNITS, np.arange(_UNITS + 2) % 2
    # Each group has half of the failures, and the same rows make the single sample.
    group = np.where(has_failed, np.cumsum(counts, axis=1) % 2, group)
    one = Samples.single(times, has_failed, counts)
    two = Observations.of(times, np.where(has_failed, times, np.inf), counts, group=group)
    report, rows = Report(), []
    with on_cores(1), tempfile.TemporaryDirectory() as folder, np.errstate(all="ignore"):
        for name, separate in MODELS.items():
            single = define_distribution(**CATALOG[name])
            joint = define_lifetimes(
                [LifetimeSpec(single, "a"), LifetimeSpec(single, "b")], [separate]
            )
            walks = [sampling_call(single, one, Path(folder, name, "one"))]
            walks += [sampling_call(joint, two, Path(folder, name, "two"))]
            # They take turns, so that a busy neighbour slows both alike.
            seconds = np.array([list(map(cpu_seconds, walks)) for _ in range(_ROUNDS)])
            alone, both = map(Timing, seconds.T / (_CHAINS * _STEPS))
            rows.append([name, alone.text("ns"), both.text("ns")])
            report.at_most(f"{name}: two groups against one", both.median / alone.median, MAX_RATIO)
    report.table("A Metropolis step", ["distribution", "one sample (ns)", "two groups (ns)"], rows)
    report.close()
    sys.exit("\n".join(report.failures) or None)


if __name__ == "__main__":
    main()
