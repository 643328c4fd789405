"""Groups, causes and links, against R's survreg and against closed forms."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from designs import Fitted, defined, distribution, observed
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from lifetest.censoring.by_term import group_by_term
from lifetest.censoring.observations import NO_CAUSE, Observations
from lifetest.errors import InputError
from lifetest.files.store import write_checked
from lifetest.inference.kernel import load_kernel
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.mcmc import ChainSettings, run_chains
from lifetest.inference.posterior import Posterior
from lifetest.inference.priors.generate import prior_source
from lifetest.inference.sampler.generate import kernel_source
from lifetest.inference.status import REASONS
from lifetest.models.model import Model
from lifetest.models.spec.estimands import define_quantities
from lifetest.models.spec.lifetimes import LifetimeSpec, define_lifetimes
from lifetest.models.symbolic.generate import model_source
from lifetest.simulation.streams import streams

RANDOM = np.random.default_rng(5)
VOLTS = RANDOM.choice([20.0, 30, 45], 60)
GROUP = np.searchsorted([20, 30, 45], VOLTS)
LIVES = np.exp(9 - 2 * np.log(VOLTS)) * RANDOM.weibull(1.6, 60)
FAILED, TIMES = LIVES < 16, np.minimum(LIVES, 16)
LOWER = np.where(LIVES < 2, -np.inf, 2 * (TIMES // 2))
UPPER = np.where(FAILED, 2 * (TIMES // 2) + 2, np.inf)
POWER_LAW = {"scale": "exp(b0 + b1 * log(volts))"}
LIMITS = {False: (TIMES, np.where(FAILED, TIMES, np.inf)), True: (LOWER, UPPER)}
REGRESSIONS = [
    ("weibull", "1", {}, ["log(scale)", "-log(shape)"]),
    ("weibull", "log(volts)", {"link": POWER_LAW}, ["b0", "b1", "-log(shape)"]),
    ("lognormal", "I(1 / volts)", {"link": {"mu": "a + b / volts"}}, ["a", "b", "log(sigma)"]),
    (
        "weibull",
        "0 + factor(volts)",
        {"groups": "abc", "separate": ["scale"]},
        ["log(scale_a)", "log(scale_b)", "log(c.scale)", "-log(shape)"],
    ),
]


def survreg_call(is_inspected, terms, law):
    columns = zip(["lower", "upper", "volts"], [*LIMITS[is_inspected], VOLTS], strict=True)
    rows = ", ".join(f"{name} = c({json.dumps(list(c))[1:-1]})" for name, c in columns)
    return f"""
        fit <- survreg(Surv(lower, upper, type = "interval2") ~ {terms}, data.frame({rows}),
                       dist = "{law}", control = control)
        found <- c(fit$loglik[2], coef(fit), log(fit$scale), sqrt(diag(vcov(fit))))
        cat(format(found, digits = 15), "\\n")
    """


@pytest.fixture(scope="module")
def survreg():
    """The log-likelihood, and then the coefficients and log sigma with their standard errors."""
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    cases = [(each, terms, law) for each in LIMITS for law, terms, *_ in REGRESSIONS]
    script = """
        library(survival)
        Infinity <- NA
        control <- survreg.control(rel.tolerance = 1e-13, maxiter = 100)
    """ + "".join(survreg_call(*case) for case in cases)
    printed = subprocess.check_output(["Rscript", "-"], input=script, text=True)
    lines = [np.array(line.split(), float) for line in printed.splitlines()]
    return {case: (x[0], *np.split(x[1:], 2)) for case, x in zip(cases, lines, strict=True)}


@pytest.mark.slow
@pytest.mark.parametrize("is_inspected", LIMITS)
@pytest.mark.parametrize(("law", "terms", "model", "formulas"), REGRESSIONS)
def test_a_fit_is_that_of_survreg(survreg, law, terms, model, formulas, is_inspected):
    columns = {"covariates": [VOLTS]} if "link" in model else {"group": GROUP * bool(model)}
    data = Observations.of(*LIMITS[is_inspected], **columns)
    stress = "volts" if "link" in model else None
    fit = Fitted(defined(law, data, stress=stress, **model), data, *formulas)
    loglik, estimates, errors = survreg[is_inspected, terms, law]
    assert fit.loglik == pytest.approx(loglik, abs=1e-9)
    assert fit.estimates == pytest.approx(estimates, rel=1e-7)
    assert fit.se == pytest.approx(errors, rel=1e-6)


def test_late_entry_counts_only_the_time_at_risk():
    data = observed(TIMES, FAILED, entry=TIMES / 3)
    fit = Fitted(defined("exponential", data), data)
    assert fit.estimates == pytest.approx(FAILED.sum() / (2 * TIMES / 3).sum())


def b10_in_use(volts, at, link):
    data = observed(TIMES, FAILED, covariates=[volts])
    model = defined("weibull", data, stress="volts", at=at, link={"scale": link})
    fit = Fitted(model, data, "use.quantile(0.1)")
    return fit.loglik, fit.estimates[0], fit.se[0]


@settings(max_examples=8, deadline=None, derandomize=True)
@given(unit=st.sampled_from([1e-9, 1e-3, 1, 1e7]), origin=st.sampled_from([-30, 273, 1e4, 1e6]))
def test_the_origin_and_the_unit_of_a_stress_change_nothing(unit, origin):
    moved = b10_in_use((VOLTS + origin) * unit, (10 + origin) * unit, "exp(b0 + b1 * volts)")
    assert moved == pytest.approx(b10_in_use(VOLTS, 10, "exp(b0 + b1 * volts)"), rel=1e-5)


def test_a_link_that_is_not_linear_reaches_the_same_maximum():
    right = b10_in_use(VOLTS, 10, POWER_LAW["scale"])
    assert b10_in_use(VOLTS, 10, "c / volts^p") == pytest.approx(right, rel=1e-6)


def test_a_link_of_time_gives_the_closed_form_of_a_step_stress_test():
    data, link = observed(TIMES, FAILED), {"x": "min(x, 5) + speed * max(x - 5, 0)"}
    fit = Fitted(defined("exponential", data, link=link), data, "rate", "rate * speed")
    early = (TIMES < 5).sum() / np.minimum(TIMES, 5).sum()
    late = (FAILED & (TIMES > 5)).sum() / np.maximum(TIMES - 5, 0).sum()
    assert fit.estimates == pytest.approx([early, late])


def test_a_failure_of_unknown_cause_counts_towards_the_unit():
    cause = np.where(FAILED & (GROUP > 0), np.arange(60) % 3 // 2, NO_CAUSE)
    data = observed(TIMES, FAILED, cause=cause)
    model = defined("exponential", data, causes="ab", has_unknown_causes=True)
    fit = Fitted(model, data, "mean", "probability(b > a)", "a.mean")
    mean, share = TIMES.sum() / FAILED.sum(), (cause == 0).sum() / (cause >= 0).sum()
    assert fit.estimates == pytest.approx([mean, share, mean / share])
    assert fit.se[0] == pytest.approx(mean / np.sqrt(FAILED.sum()), rel=1e-6)


def test_each_group_has_its_threshold_on_its_own_first_failure():
    law = {"parameters": ["t0", "mean_life"], "survival": "exp(-(x - t0) / mean_life)"}
    times, group = LIVES + 3 * (GROUP > 0), 1 * (GROUP > 0)
    data = observed(times, group=group)
    fit = Fitted(defined(law, data, groups="ab", separate=["t0"]), data)
    firsts = np.array([times[group == each].min() for each in (0, 1)])
    assert fit.estimates == pytest.approx([*firsts, (times - firsts[group]).mean()])


@pytest.mark.parametrize(
    ("law", "apart", "shared"), [("weibull", "scale", "shape"), ("lognormal", "mu", "sigma")]
)
def test_a_group_with_no_failure_leaves_the_others_their_estimates(law, apart, shared):
    failed, kept = FAILED & (GROUP > 0), GROUP > 0
    data = observed(TIMES, failed, group=1 * kept)
    fit = Fitted(
        defined(law, data, groups="ab", separate=[apart]), data, f"{apart}_a", shared, "b.mean"
    )
    alone = observed(TIMES[kept], failed[kept])
    right = Fitted(defined(law, alone), alone, shared, "mean")
    assert REASONS[fit.point.status[0, 0]] == "no failure was observed in the group a"
    assert fit.estimates[1:] == pytest.approx(right.estimates) and np.isnan(fit.estimates[0])
    assert fit.se[1:] == pytest.approx(right.se) and not fit.point.status[0, 1:].any()


def test_failures_at_the_highest_stress_alone_give_no_slope():
    data = observed(TIMES, FAILED & (VOLTS == 45), covariates=[VOLTS - 45])
    model = defined("lognormal", data, stress="volts", link={"mu": "a + b * volts"})
    assert np.isnan(Fitted(model, data, "a", "b", "sigma").estimates).tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("names", "separate", "laws", "is_closed"),
    [
        (
            ["weibull"] * 2,
            ["scale"],
            [stats.weibull_min(2, scale=1), stats.weibull_min(2, scale=3)],
            True,
        ),
        (
            ["generalized_exponential"] * 2,
            ["alpha"],
            [stats.exponweib(a, 1, scale=1 / 3) for a in (2, 1)],
            True,
        ),
        (
            ["weibull", "exponential"],
            None,
            [stats.weibull_min(2, scale=1), stats.expon(scale=1 / 3)],
            False,
        ),
    ],
)
def test_the_chance_that_one_ends_sooner_is_scipys_integral(names, separate, laws, is_closed):
    parts = [
        LifetimeSpec(distribution(name), group) for name, group in zip(names, "ab", strict=True)
    ]
    fit = Fitted(
        define_lifetimes(parts, separate), observed(LIVES, group=GROUP % 2), "probability(a<b)"
    )
    right = integrate.quad(lambda x: laws[0].pdf(x) * laws[1].sf(x), 0, np.inf, epsabs=1e-12)[0]
    assert fit.quantities.values(np.log([[2.0, 1, 3]]))[0, 0] == pytest.approx(right, rel=1e-9)
    assert (not fit.quantities.integrals[0]) == is_closed


def test_the_chance_holds_for_a_lifetime_far_narrower_than_the_other():
    parts = [LifetimeSpec(distribution("lognormal"), group) for group in "ab"]
    fit = Fitted(define_lifetimes(parts), observed(LIVES, group=GROUP % 2), "probability(a<b)")
    points = np.array([[0, 1, 1e-3, 2], [0, 1, 2, 1e-3], [9, 0, 1, 1]])
    right = stats.norm.cdf((points[:, 1] - points[:, 0]) / np.hypot(*points.T[2:]))
    assert fit.quantities.values(fit.model.to_working(points))[0] == pytest.approx(right, rel=1e-7)


@pytest.mark.parametrize(
    ("model", "formula", "message"),
    [
        ({"separate": ["scal"]}, "shape", "separate: unknown parameter 'scal'"),
        ({"link": {"rate": "b"}}, "shape", "link.rate: unknown parameter 'rate'"),
        ({"link": {"scale": "b * x"}}, "shape", "no other may"),
        ({"link": {"scale": "b"}, "bounds": {"c": [0, 1]}}, "shape", "bounds: unknown parameter"),
        ({}, "2 * mean", "mean differs between the groups or stresses. Name one, as in a.mean"),
        ({}, "probability(a < c)", r"unknown name 'probability\(a<c\)'"),
        ({}, "a.quantile(2)", "takes a number between 0 and 1"),
    ],
)
def test_a_mistake_is_named(model, formula, message):
    with pytest.raises(InputError, match=message):
        parts = [LifetimeSpec(distribution("weibull"), group) for group in "ab"]
        define_quantities([("", formula)], define_lifetimes(parts, **model), {})


INSPECTED = {
    "lower": [0, 0, 1, 1, 1, 3, 3, 6],
    "upper": [1, 1, 3, 3, 3, 6, 6, np.inf],
    "cause": [0, 1, 0, 1, NO_CAUSE, 0, 1, NO_CAUSE],
    "counts": [9, 1, 5, 6, 2, 3, 14, 5],
}


def inspected_loglik(shape_a, shape_b, scale_a, scale_b):
    shapes, scales, total = np.array([shape_a, shape_b]), np.array([scale_a, scale_b]), 0
    for lower, upper, cause, count in zip(*INSPECTED.values(), strict=True):

        def density(x, cause=cause):
            hazards = (x / scales) ** shapes
            rates = shapes * hazards / x
            return (rates.sum() if cause == NO_CAUSE else rates[cause]) * np.exp(-hazards.sum())

        total += count * np.log(integrate.quad(density, lower, upper, epsrel=1e-11, epsabs=0)[0])
    return total


@pytest.mark.slow
def test_a_cause_in_an_interval_is_scipys_integral_to_the_third_derivative():
    data = Observations.of(**INSPECTED)
    model = Model.from_source(model_source(defined("weibull", data, causes="ab"), order=3))
    u, rows, step = np.log([[0.6, 2.5, 9, 4]]), group_by_term(model, data), 1e-5 * np.eye(4)
    jet = log_likelihood(model, rows, u, 3)
    assert jet[0] == pytest.approx(inspected_loglik(*np.exp(u[0])), abs=1e-8)
    ahead, behind = (log_likelihood(model, rows, u + each, 2) for each in (step, -step))
    for order in range(3):
        assert jet[order + 1][0] == pytest.approx((ahead[order] - behind[order]) / 2e-5, abs=1e-6)
    found = Fitted(defined("weibull", data, causes="ab"), data)
    best = optimize.minimize(lambda v: -inspected_loglik(*np.exp(v)), u[0])
    assert found.estimates == pytest.approx(np.exp(best.x), rel=1e-4) and not found.mle.status


def test_an_inspected_cause_with_no_failure_leaves_the_other_its_estimates():
    data = Observations.of(**INSPECTED | {"cause": [0] * 7 + [NO_CAUSE]})
    fit = Fitted(defined("weibull", data, causes="ab"), data, "shape_a", "scale_b")
    alone = Observations.of(**INSPECTED | {"cause": NO_CAUSE})
    right = Fitted(defined("weibull", alone), alone, "shape")
    assert [fit.estimates[0], fit.se[0]] == pytest.approx([*right.estimates, *right.se], rel=1e-6)
    assert REASONS[fit.point.status[0, 1]] == "no failure was observed from the cause b"


STRESSED = observed(TIMES, FAILED, covariates=[VOLTS - 30])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "model", "update"),
    [
        (Observations.of(**INSPECTED), {"causes": "ab", "separate": ["shape"]}, "joint"),
        (Observations.of(**INSPECTED), {"causes": "ab", "separate": ["scale"]}, "gibbs"),
        (
            observed(TIMES, FAILED, group=GROUP // 2),
            {"groups": "ab", "separate": ["scale"]},
            "gibbs",
        ),
        (
            STRESSED,
            {
                "stress": "volts",
                "link": {"scale": "exp(a - b * volts)"},
                "bounds": {"a": [0, np.inf], "b": [0, np.inf]},
            },
            "one_at_a_time",
        ),
        (Observations.of(LOWER, UPPER, entry=LOWER / 2), {}, "joint"),
    ],
)
def test_a_chain_matches_a_plain_grid(data, model, update, tmp_path):
    definition = defined("weibull", data, **model)
    fit, count = Fitted(definition, data), len(definition["parameters"])
    families, hyperparameters = ["gamma"] * count, [[2, 0.5]] * count
    posterior = Posterior.from_source(
        fit.model, prior_source(definition, families), hyperparameters
    )
    write_checked(tmp_path / "kernel.py", kernel_source(definition, families, update))
    with np.errstate(all="ignore"):
        mode = posterior.survey(fit.data, fit.mle).mode.take([0] * 32)
        given = (fit.data.take([0] * 32), mode.point, mode, ChainSettings(3000, 0, update))
        chains = run_chains(
            load_kernel(tmp_path / "kernel.py"), posterior, *given, streams(1, "mcmc", range(32))
        )
        means = np.array([chain.draws.mean(axis=0) for chain in chains])
        grid = np.stack(np.meshgrid(*[np.linspace(-7, 7, 19)] * count), axis=-1).reshape(-1, count)
        grid = mode.point[0] + grid @ np.linalg.cholesky(mode.covariance[0]).T
        weights = np.exp(posterior.log_density(fit.data, grid)[0] - mode.value[0])
    right = np.average(grid, axis=0, weights=np.nan_to_num(weights))
    assert (np.abs(means.mean(axis=0) - right) < 4 * stats.sem(means)).all()
    assert (stats.sem(means) < 0.02 * np.sqrt(np.diag(mode.covariance[0]))).all()


@pytest.mark.slow
@pytest.mark.parametrize("law", ["weibull", "lognormal", "gamma"])
def test_intervals_that_only_share_an_end_determine_only_the_reliability_there(law):
    counts = np.arange(1, 20)[:, None] * [1, -1] + [0, 20]
    for last in (np.inf, 1500):
        data = Observations.of([500, 1000], [1000, last], counts)
        fitted = Fitted(defined(law, data), data, "reliability(1000)", "quantile(0.01)")
        shares = counts / 20
        np.testing.assert_allclose(fitted.mle.value, (counts * np.log(shares)).sum(axis=1), 1e-5)
        np.testing.assert_allclose(fitted.point.values[:, 0, 0], shares[:, 1], 1e-4)
        assert np.isnan(fitted.point.values[:, 1]).all()


def test_limits_that_differ_by_rounding_are_one_time():
    blurred, exact = (Observations.of(TIMES, TIMES * each) for each in (1 + 2e-16, 1))
    found = [Fitted(defined("weibull", data), data).estimates for data in (blurred, exact)]
    assert found[0] == pytest.approx(found[1])


def test_a_link_that_leaves_its_bounds_in_use_gives_no_value():
    data = observed(TIMES, FAILED, covariates=[VOLTS])
    model = defined("weibull", data, stress="volts", at=200, link={"scale": "a + b * volts"})
    fit = Fitted(model, data, "use.quantile(0.1)", "shape")
    assert REASONS[fit.point.status[0, 0]] == "the link takes a parameter of use out of its bounds"
    assert np.isnan(fit.estimates[0]) and fit.estimates[1] > 0


def test_the_group_whose_parameters_have_no_maximum_is_named():
    data = observed(np.arange(1.0, 8), group=[0, 0, 0, 1, 1, 1, 2])
    (status,) = Fitted(defined("weibull", data, groups="abc"), data).mle.status
    assert REASONS[status] == "the parameters of c have no finite maximum"
