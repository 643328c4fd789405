"""The absolute, precautionary and balanced squared losses, against SciPy's laws."""

import engine
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lifetest
from lifetest.errors import InputError
from lifetest.inference.chains.moments import chain_moments
from lifetest.inference.integration.divergence import INFINITE
from lifetest.inference.integration.grid import COARSE, MEDIUM
from lifetest.inference.losses import NOT_AN_EXPECTATION, WRONG_SIGN, define_loss
from lifetest.inference.mcmc import Chain
from lifetest.inference.status import REASONS
from lifetest.inference.summaries.weighted import WeightedDraws

CASES = engine.DATA / "cases"
LOSSES = ["absolute", "precautionary", "balanced_squared(0.3)"]
MLE, POSTERIOR = 8 / 72.69, stats.gamma(10, scale=1 / 82.69)


def rows(case, method, quantity, prior="gamma(2, 10)"):
    options = {"quantities": [quantity], "priors": prior, "losses": LOSSES, "methods": [method]}
    found = lifetest.fit(CASES / f"{case}.csv", "exponential", **options).to_dict()["methods"]
    return [row for row in found if row["quantity"] == quantity]


@pytest.mark.parametrize(("method", "tolerance"), [("quadrature", 1e-6), ("mcmc", 5e-3)])
def test_the_estimates_are_those_of_the_conjugate_gamma(method, tolerance):
    found = rows("insulating_fluid", method, "hazard(1)")
    expected = [POSTERIOR.median(), POSTERIOR.moment(2) ** 0.5, 0.3 * MLE + 0.7 * POSTERIOR.mean()]
    assert [row["estimate"] for row in found] == pytest.approx(expected, rel=tolerance)
    assert [row["note"] for row in found] == [""] * 3


def test_lindley_expands_the_two_expectations_and_has_no_median():
    median, precautionary, balanced = rows("insulating_fluid", "lindley", "hazard(1)")
    shift = MLE * (2 - 10 * MLE) / 8
    assert (median["estimate"], median["note"]) == (None, REASONS[NOT_AN_EXPECTATION])
    assert precautionary["estimate"] ** 2 == pytest.approx(MLE**2 * 9 / 8 + 2 * MLE * shift)
    assert balanced["estimate"] == pytest.approx(MLE + 0.7 * shift)


def test_a_precautionary_estimate_of_a_negative_quantity_is_flagged():
    found = rows("insulating_fluid", "quadrature", "log(rate)")[1]
    assert found["estimate"] == pytest.approx(POSTERIOR.expect(lambda r: np.log(r) ** 2) ** 0.5)
    assert found["note"] == REASONS[WRONG_SIGN]


@pytest.mark.parametrize("method", ["quadrature", "mcmc"])
@pytest.mark.parametrize(("shape", "infinite"), [(0, [1, 2]), (0.5, [1]), (3, [])])
def test_only_the_moments_that_do_not_exist_are_called_infinite(method, shape, infinite):
    # With one failure the mean life is an inverse gamma of this shape plus one.
    found = rows("one_failure_last", method, "mean", f"gamma({shape}, 0)")
    assert [
        index for index, row in enumerate(found) if REASONS[INFINITE] in row["note"]
    ] == infinite
    median = stats.invgamma(shape + 1, scale=50_000).median()
    assert found[0]["estimate"] == pytest.approx(median, rel=2e-2)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(2, 300), st.floats(-3, 3), st.integers(0, 1000))
def test_compiled_summaries_are_numpys(size, centre, seed):
    rng, quantities = np.random.default_rng(seed), engine.quantities("exponential", "log(rate)")
    draws = (centre + rng.standard_normal(size))[np.sort(rng.integers(0, size, size))][:, None]
    query = engine.request(engine.posterior("exponential", [[1, 1]]), *LOSSES)
    chains = [Chain(0, draws, 1.0)]
    ((_, compiled),) = chain_moments(engine.kernel("exponential"), quantities, query, chains, 0)
    for found in compiled, WeightedDraws.of_chain(quantities, draws).moments(query):
        assert found.median.item() == pytest.approx(np.median(draws))
        square = found.totals[0, 0] * np.abs(draws).max() ** 2
        assert square == pytest.approx(np.mean(draws**2))


@pytest.mark.parametrize("text", ["absolute(1)", "balanced_squared", "balanced_squared(1)"])
def test_a_loss_with_the_wrong_numbers_is_refused(text):
    with pytest.raises(InputError, match="cannot read"):
        define_loss(text, {})


def test_the_median_of_a_coarse_grid_is_that_of_a_fine_one():
    sample, formulas = engine.draw("weibull", [1.5, 2], 2, n=60), ("shape", "reliability(1)")
    given = (
        engine.posterior("weibull", [[1, 1]] * 2),
        sample,
        engine.quantities("weibull", *formulas),
    )
    coarse, fine = (engine.exact_posterior(*given, "absolute", sizes=s) for s in (COARSE, MEDIUM))
    sd = np.diff(fine["equal_tailed"].values) / 4
    assert np.all(np.abs(coarse["absolute"].values - fine["absolute"].values) < 0.005 * sd)
