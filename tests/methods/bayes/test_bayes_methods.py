"""What the approximate Bayes methods owe to a simulation: separate replicates, and slopes."""

import engine
import numpy as np
import pytest

from lifetest.censoring.sample import Events, Samples
from lifetest.inference.integration.divergence import INFINITE
from lifetest.inference.status import REASONS, reasons_of
from lifetest.methods.bayes import elicitation

METHODS = ["tierney_kadane", "posterior_mode", "importance", "importance_hpd"]
FORMULAS, LOSSES = ("shape", "log(scale)"), ("squared", "precautionary", "balanced_squared(0.3)")
SAMPLES = engine.draw("weibull", [1.5, 2], 5, "type1", n=40, T=2.5)


def test_a_replicate_does_not_depend_on_its_block():
    whole = engine.answers("weibull", SAMPLES, "gamma(2, 1)", METHODS, FORMULAS, LOSSES)
    one = Samples(*(Events.packed(*events) for events in SAMPLES.take([3])))
    alone = engine.answers("weibull", one, "gamma(2, 1)", METHODS, FORMULAS, LOSSES, first=3)
    for key, estimate in alone.items():
        assert np.isfinite(estimate.values).all()
        np.testing.assert_array_equal(estimate.values[0], whole[key].values[3])


def test_the_slopes_in_an_elicited_prior_are_those_of_a_rerun(monkeypatch):
    def run(hyperparameters):
        monkeypatch.setattr(elicitation, "elicit", lambda _: (hyperparameters, np.zeros((5, 4))))
        return engine.answers("weibull", SAMPLES, "elicited", METHODS[:3], FORMULAS, LOSSES, 20_000)

    centre = np.array([[20.0, 13.0], [30.0, 15.0]])
    found = run(centre)
    for index, step in enumerate(1e-3 * np.eye(4)):
        for key, moved in run(centre + step.reshape(2, 2)).items():
            if key[0] in METHODS and key[1] != "ess":
                slopes = found[key].slopes
                error = slopes[..., index] - (moved.values - found[key].values) / 1e-3
                assert np.abs(error).max() < 0.06 * np.abs(slopes).max(), key


@pytest.mark.parametrize("method", ["tierney_kadane", "importance"])
@pytest.mark.parametrize(
    ("name", "sample", "prior", "finite", "infinite"),
    [
        # exp(scale / 2) just cancels the prior's tail.
        ("weibull", engine.case("insulating_fluid"), "gamma(2, 0.5)", "linex(-0.2)", "linex(-0.5)"),
        # The density of w does not vanish at 0, so E 1 / w diverges, if slowly.
        (
            "mixture",
            engine.draw("mixture", [0.7, 1], 1, n=30),
            {"w": "beta(1, 1)", "rate": "gamma(1, 1)"},
            "entropy(0.5)",
            "entropy(1)",
        ),
    ],
)
def test_an_expectation_that_only_just_diverges_is_found(
    method, name, sample, prior, finite, infinite
):
    quantity = ["scale" if name == "weibull" else "w"]
    found = engine.answers(name, sample, prior, [method], quantity, [finite, infinite])
    flagged = [
        REASONS[INFINITE] in reasons_of(found[method, k].status.item()) for k in (finite, infinite)
    ]
    assert flagged == [False, True]


def test_a_weibull_quantile_has_no_mean_although_its_overflow_lies_between_the_far_points():
    sample, formulas = engine.draw("weibull", [3, 2], 1, n=40), ["quantile(0.99)", "quantile(0.1)"]
    found = engine.answers("weibull", sample, "gamma(2, 0.5)", ["tierney_kadane"], formulas)
    statuses = found["tierney_kadane", "squared"].status[0]
    assert [REASONS[INFINITE] in reasons_of(status) for status in statuses] == [True, False]
