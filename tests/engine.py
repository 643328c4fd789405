"""Short ways to build the engine's objects in tests."""

import csv
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from lifetest.censoring.design import define_life_test
from lifetest.censoring.life_test import simulate
from lifetest.censoring.sample import Samples
from lifetest.files.store import write_checked
from lifetest.inference import mcmc, mle, quadrature
from lifetest.inference.kernel import load_kernel
from lifetest.inference.kernel_code import kernel_source
from lifetest.inference.losses import define_loss
from lifetest.inference.posterior import Posterior
from lifetest.inference.prior_code import prior_source
from lifetest.inference.summaries import Cloud, summarise
from lifetest.models.catalog import CATALOG
from lifetest.models.definition import define_distribution, define_quantity
from lifetest.models.generate import model_source, quantities_source
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities
from lifetest.simulation.streams import streams

DATA = Path(__file__).parent / "data"
_SCRATCH = tempfile.TemporaryDirectory()

FORMULAS = CATALOG | {
    "inverse_weibull": {"parameters": ["alpha", "lambda"], "cdf": "exp(-lambda * x^(-alpha))"},
    "burr": {"parameters": ["c", "k"], "survival": "(1 + x^c)^-k"},
    "lognormal": {
        "parameters": ["mu", "sigma"],
        "bounds": {"mu": [-np.inf, np.inf]},
        "cdf": "normal_cdf((log(x) - mu) / sigma)",
    },
    "mixture": {
        "parameters": ["w", "rate"],
        "bounds": {"w": [0, 1]},
        "survival": "w * exp(-rate * x) + (1 - w) * exp(-5 * rate * x)",
    },
    "exponentiated_weibull": {
        "parameters": ["power", "shape", "scale"],
        "cdf": "(1 - exp(-(x / scale)^shape))^power",
    },
    "undeclared_ridge": {"parameters": ["a", "b"], "survival": "exp(-a * b * x)"},
}


def distribution(name):
    return define_distribution(**FORMULAS[name])


@cache
def model(name):
    return Model.from_source(model_source(distribution(name)))


@cache
def quantities(name, *formulas):
    defined = distribution(name)
    listed = [define_quantity(f, f, defined, {}) for f in formulas or defined["parameters"]]
    return Quantities.from_source(model(name), quantities_source(defined, listed))


@cache
def _prior_source(name, families):
    return prior_source(distribution(name), families)


def posterior(name, hyperparameters, families=None, elicited=False):
    source = _prior_source(name, families or ("gamma",) * len(hyperparameters))
    return Posterior.from_source(model(name), source, hyperparameters, elicited)


@cache
def kernel(name, families=None, update="joint"):
    families = families or ("gamma",) * model(name).dimension
    path = Path(_SCRATCH.name, "-".join([name, *families, update]), "kernel.py")
    write_checked(path, kernel_source(distribution(name), families, update))
    return load_kernel(path)


def draw(name, truth, count, kind="complete", removals=None, seed=1, **factors):
    test = define_life_test(kind, {}, removals, {k: float(v) for k, v in factors.items()})
    return simulate(test, model(name), truth, streams(seed, "samples", range(count)))


def losses(*labels):
    return [define_loss(label, {}) for label in labels]


def exact_posterior(post, samples, estimands, *labels, sizes=quadrature.FINE):
    fit = mle.fit(post.model, samples)
    mode = post.mode(samples, fit)
    clouds = quadrature.clouds(post, samples, mode, estimands, sizes)
    return _summaries(clouds, post, fit, mode, estimands, labels)


def chain_posterior(compiled, post, samples, estimands, *labels, draws=6000, update="joint"):
    fit = mle.fit(post.model, samples)
    mode = post.mode(samples, fit)
    chains = mcmc.run_chains(
        compiled,
        post,
        samples,
        mcmc.starting_points(post, fit, mode),
        mode,
        mcmc.ChainSettings(draws, 500, update),
        streams(1, "mcmc", range(samples.size)),
    )
    clouds = ((chain.row, Cloud.of_chain(estimands, chain.draws[500:])) for chain in chains)
    return _summaries(clouds, post, fit, mode, estimands, labels)


def _summaries(clouds, post, fit, mode, estimands, labels):
    point, _ = mle.plug_in(estimands, fit)
    kinds = ["hpd", "equal_tailed"]
    return summarise(clouds, post, mode.status, point, losses(*labels), kinds, 0.95)


def case(name):
    """One of the clean files in data/cases, as a sample."""
    with (DATA / "cases" / f"{name}.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    events = []
    for row in rows:
        time = float(row["time"])
        events.append((time, float(row.get("status", 1)), float(row.get("count", 1))))
        events.append((time, 0, float(row.get("removed", 0))))
    return Samples.single(*np.transpose(events))
