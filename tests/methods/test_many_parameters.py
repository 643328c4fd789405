"""Eight parameters: four Weibull causes of failure, which act at very different ages."""

import numpy as np
import pytest
from scipy import optimize

import lifetest

TRUTH = {"a1": 400, "b1": 0.4, "a2": 60, "b2": 1.6, "a3": 45, "b3": 6, "a4": 50, "b4": 40}
BOUNDS = {"b1": [0, 1], "b2": [1, 3], "b3": [3, 15], "b4": [15, np.inf]}


def loglik(parameters, times):
    scales, shapes = np.reshape(parameters, (4, 2)).T
    hazards = (times[:, None] / scales) ** shapes
    return np.sum(np.log(hazards @ shapes / times) - hazards.sum(axis=1))


@pytest.mark.slow
def test_eight_parameters_are_fitted_and_sampled():
    survival = f"exp(-{' - '.join(f'(x / a{i})^b{i}' for i in '1234')})"
    model = lifetest.Distribution(parameters=list(TRUTH), survival=survival, bounds=BOUNDS)
    scales, shapes = np.reshape(list(TRUTH.values()), (4, 2)).T
    times = (scales * np.random.default_rng(4).weibull(shapes, (1500, 4))).min(axis=1)
    # Rounding leaves few distinct times, which keeps the chains quick.
    times = np.array([float(f"{time:.2g}") for time in times])
    priors = {name: f"lognormal({np.log(value)}, 0.5)" for name, value in TRUTH.items()}
    found = lifetest.fit(times, model, priors=priors)

    direct = optimize.minimize(lambda u: -loglik(np.exp(u), times), np.log(list(TRUTH.values())))
    assert found.loglik == pytest.approx(-direct.fun, abs=1e-5)
    assert list(found.estimates.values()) == pytest.approx(np.exp(direct.x), rel=1e-2)
    table = found.table()
    mle, bayes = (table[table["method"] == method].iloc[:8] for method in ("mle", "bayes"))
    assert np.all(np.abs(bayes["estimate"].to_numpy() - mle["estimate"]) < 2 * mle["se"])
    assert np.all(bayes["lower"] < bayes["estimate"]) and np.all(bayes["estimate"] < bayes["upper"])
