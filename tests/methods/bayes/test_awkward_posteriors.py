"""Thresholds, edges, far expectations and plateaus, against brute force and closed forms."""

import engine
import numpy as np
import pytest
from scipy import special

import lifetest
from lifetest.censoring.sample import Samples
from lifetest.inference.chains import mixing
from lifetest.inference.modes.survey import IMPROPER
from lifetest.inference.status import REASONS
from lifetest.methods.bayes import importance, mcmc
from lifetest.methods.bayes.expansion import FAR_FROM_EXACT
from lifetest.methods.bayes.posterior_mode import ONLY_A_PEAK

TWO_FAILURES = {"time": [410, 780, 1000], "status": [1, 1, 0], "count": [1, 1, 48]}


def rows(data, model, **options):
    found = lifetest.fit(data, model, **options).to_dict()
    return {(r.get("method", ""), r["quantity"]): r for r in found["bayes"] + found["methods"]}


@pytest.mark.slow
def test_a_posterior_whose_only_peak_is_a_spike_is_summarised():
    times = 500 + 1000 * np.random.default_rng(2).weibull(0.9, 20)
    priors = {"start": "uniform(0, 2000)", "shape": "gamma(2, 1)", "scale": "gamma(0, 0)"}
    sample, methods = Samples.single(times), ["mle", "importance", "mcmc"]
    found = engine.answers("threshold_weibull", sample, priors, methods, draws=40_000)
    assert np.isnan(found["mle", "estimate"].values).all()

    # The scale integrates out, and the gap to the first failure is taken on the logit scale.
    shape, logit = np.meshgrid(np.linspace(0.1, 4, 200), np.linspace(-60, 12, 900))
    gap = times.min() * special.expit(logit)
    logs = np.log(times - times.min() + gap[..., None])
    mass = 20 * np.log(shape) - shape + (shape - 1) * logs.sum(axis=-1)
    mass += (
        np.log(gap)
        + special.log_expit(-logit)
        - 20 * special.logsumexp(shape[..., None] * logs, -1)
    )
    weights = special.softmax(mass)
    expected = [(weights * (times.min() - gap)).sum(), (weights * shape).sum()]
    assert found["importance", "squared"].values[0, :2, 0] == pytest.approx(expected, rel=0.02)
    assert found["mcmc", "squared"].values[0, :2, 0] == pytest.approx(expected, rel=0.05)


def test_a_sound_chain_need_not_pass_a_mode_on_the_edge():
    times = engine.DATA / "pareto_times.csv"
    priors = {"power": "gamma(2, 1)", "least": "lognormal(2, 0.3)"}
    model = lifetest.Distribution(**engine.WITH_ENDS["pareto"])
    found = rows(times, model, priors=priors, methods=["mcmc", "importance"])
    for method in ("mcmc", "importance"):
        assert found[method, "power"]["note"] == ""
        assert found[method, "power"]["estimate"] == pytest.approx(
            found["", "power"]["estimate"], 0.01
        )


def test_an_expansion_that_is_far_from_the_exact_value_says_so_itself():
    methods = ["lindley", "tierney_kadane"]
    found = rows(TWO_FAILURES, "weibull", priors="gamma(0.001, 0.001)", methods=methods)
    assert found["lindley", "shape"]["estimate"] > 3 * found["", "shape"]["estimate"]
    assert [found[method, "shape"]["note"] for method in methods] == [REASONS[FAR_FROM_EXACT], ""]


@pytest.mark.parametrize(
    ("name", "method", "flag"),
    [
        ("equal_tailed", mcmc.Chains, mixing.NOT_EXACT),
        ("importance_equal_tailed", importance.Importance, importance.NOT_EXACT),
    ],
)
def test_limits_that_quadrature_contradicts_are_flagged(monkeypatch, name, method, flag):
    def note():
        return rows([1, 2, 4, 7], "exponential", priors="gamma(1, 1)", methods=[name])[
            name, "rate"
        ]["note"]

    def without_the_upper_tail(self, posteriors, runs, status):
        for run in runs:
            run.values = np.minimum(run.values, run.mean[:, None] + 1.8 * run.sd[:, None])
            vars(run).pop("mean")
        return summary(self, posteriors, runs, status)

    assert note() == ""
    summary = method.of_one_sample
    monkeypatch.setattr(method, "of_one_sample", without_the_upper_tail)
    assert note() == REASONS[flag]


@pytest.mark.parametrize(
    ("times", "loss", "expected"),
    [
        (np.arange(1, 11), "linex(-55)", 11 * np.log(56) / 55),
        ([0.1, 0.2, 0.5, 0.7], "entropy(4.9)", (24 / special.gamma(0.1)) ** (1 / 4.9) / 2.5),
    ],
)
def test_an_expectation_that_lies_where_the_weights_underflow(times, loss, expected):
    found = rows(times, "exponential", priors="gamma(1, 1)", losses=[loss])["", "rate"]
    assert found["estimate"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("method", ["lindley", "mcmc", "importance"])
def test_a_plateau_along_a_curved_ridge_is_improper_to_every_method(method):
    # With two failures and flat priors, the density of log sigma tends to a constant.
    sample = Samples.single(*TWO_FAILURES.values())
    found = engine.answers("lognormal", sample, "flat", [method])[method, "squared"]
    assert (found.status == IMPROPER).all()


def test_a_walk_that_sags_a_little_still_shows_a_plateau(monkeypatch):
    # As the power grows, the likelihood tends to a Weibull's.
    burr = {"parameters": ["s", "k", "a"], "survival": "1 / (1 + (x / s)^k)^a"}
    monkeypatch.setitem(engine.FORMULAS, "scaled_burr", burr)
    sample = Samples.single(np.loadtxt(engine.DATA / "burr_times.csv", skiprows=1))
    improper, vague = (
        engine.answers("scaled_burr", sample, prior, ["posterior_mode"])[
            "posterior_mode", "estimate"
        ]
        for prior in ("gamma(0, 0)", {"*": "gamma(0, 0)", "a": "gamma(0.001, 0.001)"})
    )
    assert (improper.status == ONLY_A_PEAK[IMPROPER]).all()
    assert np.isfinite(vague.values).all() and (vague.status != ONLY_A_PEAK[IMPROPER]).all()
