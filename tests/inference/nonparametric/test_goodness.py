import math

import engine
import numpy as np
import pytest
from scipy import stats

from lifetest.censoring.sample import Samples
from lifetest.inference.mle import fit
from lifetest.inference.nonparametric.goodness import (
    edf_statistics,
    goodness_of_fit,
    information_criteria,
)
from lifetest.methods.descriptive.summary import summary_statistics

TIMES = np.sort(stats.weibull_min(1.3).rvs(40, random_state=1).round(1) + 0.1)


def test_the_distances_are_scipys():
    law, known = stats.weibull_min(1.5, scale=1.2), {"c": 1.5, "loc": 0, "scale": 1.2}
    found = edf_statistics(law.logsf(TIMES), "exact")
    for name in ("ks", "ad", "cvm"):
        test = stats.goodness_of_fit(
            stats.weibull_min, TIMES, known_params=known, statistic=name, n_mc_samples=1
        )
        assert found[name] == pytest.approx(test.statistic, rel=1e-10)
    assert found["ks_p"] == pytest.approx(stats.kstest(TIMES, law.cdf).pvalue)


def test_the_criteria_follow_their_formulas():
    penalties = {"nll": -15.2, "aic": 6, "aicc": 6 + 24 / 59, "bic": 3 * math.log(63)}
    penalties |= {"caic": 3 * math.log(63) + 3, "hqic": 6 * math.log(math.log(63))}
    assert information_criteria(15.2, 3, 63) == pytest.approx(
        {k: 30.4 + v for k, v in penalties.items()}
    )


def test_a_criterion_has_no_value_where_its_penalty_has_none():
    assert {name for name, v in information_criteria(1, 1, 2).items() if math.isnan(v)} == {
        "aicc",
        "hqic",
    }


@pytest.mark.parametrize("unit", [1, 1e-120, 1e120])
def test_the_summary_of_counted_rows_is_that_of_the_units(unit):
    times, counts = np.unique(TIMES, return_counts=True)
    found = summary_statistics(unit * times[::-1], counts[::-1].astype(float))
    scaled = [*np.quantile(TIMES, [0, 0.25, 0.5, 0.75, 1]), TIMES.mean(), TIMES.std(ddof=1)]
    shape = [stats.skew(TIMES), stats.kurtosis(TIMES, fisher=False)]
    assert list(found.values()) == pytest.approx([*(unit * np.array(scaled)), *shape], 1e-12, abs=0)


def test_a_pareto_has_an_infinite_anderson_darling_statistic_at_its_mle():
    model, sample = engine.model("pareto"), Samples.single(1.7 + TIMES)
    found = goodness_of_fit(model, sample, fit(model, sample), "exact")
    least = 1.7 + TIMES[0]
    law = stats.pareto(1 / np.log((1.7 + TIMES) / least).mean(), scale=least)
    assert found["ad"] == math.inf
    assert found["cvm"] == pytest.approx(stats.cramervonmises(1.7 + TIMES, law.cdf).statistic)
