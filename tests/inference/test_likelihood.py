"""One list of terms gives both the NumPy likelihood and the compiled one."""

import engine
import mpmath
import numpy as np
import pytest
from scipy import stats

from lifetest.censoring.rows import Rows
from lifetest.censoring.term_rows import TermRows
from lifetest.files.store import write_checked
from lifetest.inference.kernel import load_kernel
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.mcmc import ChainSettings, run_chains
from lifetest.inference.posterior import Posterior
from lifetest.inference.priors.generate import prior_source
from lifetest.inference.sampler.generate import kernel_source
from lifetest.inference.status import Maximum
from lifetest.models.model import Model
from lifetest.models.spec.definition import with_terms
from lifetest.models.symbolic.generate import model_source
from lifetest.simulation.streams import streams

ROWS = {
    "failures": [[0.7, 1.1, 2.4]],
    "withdrawals": [[3.0]],
    "left": [[0.2, 0.3, 0.3, 0.5]],
    "intervals": [[0.1, 1.0], [0.9, 4.0]],
    "entries": [[0.05, 0.6]],
}


def records(**terms):
    return TermRows(
        {
            key: Rows(np.array(columns)[:, None], np.ones((1, len(columns[0]))))
            for key, columns in terms.items()
        }
    )


def scipys_loglik(rate):
    law = stats.expon(scale=1 / np.expand_dims(rate, -1))
    terms = (law.logpdf, law.logsf, law.logcdf, lambda a, b: np.log(law.sf(a) - law.sf(b)))
    terms += (lambda entry: -law.logsf(entry),)
    return sum(term(*rows).sum(axis=-1) for term, rows in zip(terms, ROWS.values(), strict=True))


@pytest.mark.parametrize(
    ("name", "survival"),
    [
        ("weibull", lambda x: mpmath.exp(-((x / 3) ** 2))),
        ("generalized_exponential", lambda x: 1 - (1 - mpmath.exp(-3 * x)) ** 2),
        ("lognormal", lambda x: mpmath.ncdf(-(mpmath.log(x) - 2) / 3)),
    ],
)
def test_an_interval_keeps_its_digits_in_both_tails(name, survival):
    model = Model.from_source(
        model_source(with_terms(engine.distribution(name), list(ROWS)), order=0)
    )
    for lower, upper in [(1e-30, 2e-30), (1e-9, 150), (1, 1.001), (200, 201)]:
        found = log_likelihood(
            model, records(intervals=[[lower], [upper]]), model.to_working([[2, 3]])
        )
        with mpmath.workdps(400):
            right = mpmath.log(survival(mpmath.mpf(lower)) - survival(mpmath.mpf(upper)))
        assert found[0] == pytest.approx(float(right), rel=1e-11, abs=1e-14)


def test_every_term_reaches_the_likelihood_and_the_sampler(tmp_path):
    definition, sample = with_terms(engine.distribution("exponential"), list(ROWS)), records(**ROWS)
    model = Model.from_source(model_source(definition))
    assert log_likelihood(model, sample, np.log([[0.6]]))[0] == pytest.approx(scipys_loglik(0.6))

    write_checked(tmp_path / "kernel.py", kernel_source(definition, ["flat"], "joint"))
    posterior = Posterior.from_source(model, prior_source(definition, ["flat"]), [[0, 0]])
    shape = Maximum(np.zeros((32, 1)), np.zeros(32), np.full((32, 1, 1), 0.2), np.zeros(32, int))
    chains = run_chains(
        load_kernel(tmp_path / "kernel.py"),
        posterior,
        sample.take([0] * 32),
        shape.point,
        shape,
        ChainSettings(4000, 0, "joint"),
        streams(1, "mcmc", range(32)),
    )
    means = [np.exp(chain.draws).mean() for chain in chains]
    rates = np.linspace(1e-4, 8, 20_000)
    exact = np.average(rates, weights=np.exp(scipys_loglik(rates)))
    assert abs(np.mean(means) - exact) < 4 * stats.sem(means) < 0.02
