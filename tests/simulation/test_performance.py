import engine
import numpy as np
import pytest

from lifetest.inference.intervals import wald_interval
from lifetest.inference.lindley import lindley
from lifetest.inference.mle import fit, plug_in
from lifetest.inference.priors.elicitation import elicit
from lifetest.inference.status import REASONS, Estimate, Status
from lifetest.measures.protocol import Measure
from lifetest.measures.registry import measure_named
from lifetest.simulation.performance import summarise

PLAN = {"kind": "progressive_type2", "removals": [0, 0, 3, 0, 3, 0, 0, 5], "n": 19, "m": 8}


def measure(statistic, values, status, truth, slopes=None, influence=None):
    return summarise(measure_named(statistic), Estimate(values, status, slopes), truth, influence)


def exponential_fits(count):
    listed = engine.quantities("exponential", "mean", "rate")
    point, se = plug_in(listed, fit(listed.model, engine.draw("exponential", [1], count, **PLAN)))
    return point, wald_interval("wald", point, se, 0.95)


def test_exact_answers_of_the_exponential_simulation():
    point, interval = exponential_fits(40_000)
    for estimate, index, statistic, exact in [
        (point, 0, "bias", 0),
        (point, 0, "mse", 1 / 8),
        (interval, 0, "coverage", 0.893677),
        (point, 1, "bias", 1 / 7),
        (point, 1, "mse", 10 / 42),
        (interval, 1, "coverage", 0.955646),
    ]:
        found = measure(statistic, estimate.values[:, index], estimate.status[:, index], 1.0)
        assert abs(found["value"] - exact) < 3.5 * found["mcse"] < 0.02


def ratio_to_spread(measures):
    """The root mean square of the reported errors, over the spread of the values."""
    values, errors = np.transpose([(each["value"], each["mcse"]) for each in measures])
    return np.sqrt(np.mean(errors**2)) / values.std(ddof=1)


@pytest.mark.slow
@pytest.mark.parametrize("missing", [0, 0.4])
def test_standard_errors_match_the_spread_over_seeds(missing):
    listed, rng, runs = engine.quantities("exponential", "mean"), np.random.default_rng(5), []
    for seed in range(150):
        point, se = plug_in(
            listed, fit(listed.model, engine.draw("exponential", [1], 120, seed=seed, **PLAN))
        )
        status = np.where(rng.random(120) < missing, Status.NO_MAXIMUM, Status.OK)
        runs.append(
            (point.values[:, 0], wald_interval("wald", point, se, 0.95).values[:, 0], status)
        )
    for part, statistics in enumerate([("mean", "bias", "mse"), ("lower", "length", "coverage")]):
        for statistic in statistics:
            ratio = ratio_to_spread([measure(statistic, run[part], run[2], 1.0) for run in runs])
            # The spread of 150 values is itself uncertain by 6%.
            assert ratio == pytest.approx(1, abs=0.2), statistic


@pytest.mark.slow
def test_the_noise_of_an_elicited_prior_enters_the_standard_error():
    model, rate = engine.model("exponential"), engine.quantities("exponential")
    full, naive, shapes = {}, {}, []
    for seed in range(120):
        samples = engine.draw("exponential", [1], 150, seed=seed, n=25)
        hyperparameters, influence = elicit(model.to_natural(fit(model, samples).point))
        shapes.append(
            {"value": hyperparameters[0, 0], "mcse": influence[:, 0].std() / np.sqrt(150)}
        )
        posterior = engine.posterior("exponential", hyperparameters, elicited=True)
        found = engine.chain_posterior(
            engine.kernel("exponential"), posterior, samples, rate, "squared", draws=1500
        )
        for label, statistic in [("squared", "bias"), ("squared", "mse"), ("hpd", "length")]:
            values, status, slopes = (array[:, 0] for array in found[label])
            full.setdefault(statistic, []).append(
                measure(statistic, values, status, 1.0, slopes, influence)
            )
            naive.setdefault(statistic, []).append(measure(statistic, values, status, 1.0))
    assert ratio_to_spread(shapes) == pytest.approx(1, abs=0.25)
    for statistic in full:
        assert ratio_to_spread(full[statistic]) == pytest.approx(1, abs=0.25), statistic
        assert ratio_to_spread(naive[statistic]) < 0.7, statistic


def test_lindleys_slopes_are_its_derivatives_in_the_hyperparameters():
    rate, sample = engine.quantities("exponential"), engine.case("insulating_fluid")
    posterior = engine.posterior("exponential", [[2, 10]], elicited=True)
    found = lindley(posterior, sample, fit(rate.model, sample), rate, engine.losses("squared"))
    # Lindley's mean is r + (a r - b r^2) / m for the MLE r.
    mle = 8 / 72.69
    np.testing.assert_allclose(found["squared"].slopes.ravel(), [mle / 8, -(mle**2) / 8], rtol=1e-6)


def test_failed_replicates_are_counted_by_reason():
    status = np.array([Status.OK, Status.OUT_OF_RANGE, Status.NO_MAXIMUM, Status.NO_MAXIMUM])
    found = measure("mean", np.array([[1.0], [-3.0], [np.nan], [np.nan]]), status, 0.0)
    assert (found["value"], found["mcse"], found["used"], found["attempted"]) == (-1, 2, 2, 4)
    assert found["flagged"] == {REASONS[Status.OUT_OF_RANGE]: 1}
    assert found["left_out"] == {REASONS[Status.NO_MAXIMUM]: 2}


def test_one_wild_replicate_marks_the_measure_as_dominated():
    values, status = np.random.default_rng(1).normal(size=(500, 1)), np.zeros(500, dtype=int)
    assert not measure("mean", values, status, 0.0)["dominated"]
    values[0] = 100
    assert measure("mean", values, status, 0.0)["dominated"]


def test_a_measure_that_is_no_mean_gets_its_error_from_its_influences():
    def variance(estimates, truths):
        squares = (estimates[:, 0] - estimates.mean()) ** 2
        return squares.mean(), squares - squares.mean()

    values = np.random.default_rng(2).normal(size=(20_000, 1))
    column = Estimate(values, np.zeros(len(values), dtype=int), None)
    found = summarise(Measure("variance", "point", "scale", variance), column, 0.0)
    assert found["mcse"] == pytest.approx(np.sqrt(2 / len(values)), rel=0.05)


def test_the_truth_may_differ_by_replicate():
    status = np.array([Status.OK, Status.NO_MAXIMUM, Status.OK])
    found = measure("bias", np.array([[2.0], [np.nan], [13.0]]), status, np.array([1, 5, 10]))
    assert found["value"] == 2


def test_a_replicate_whose_square_overflows_is_seen_to_dominate():
    values = np.array([1.0] * 99 + [1e280])[:, None]
    found = measure("mean", values, np.zeros(100, dtype=int), 1.0)
    assert found["dominated"]
    assert found["mcse"] == pytest.approx(1e278)
