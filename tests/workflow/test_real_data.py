"""The five real-data analyses, through the workflow, against values solved independently."""

import engine
import numpy as np
import pytest
from studies import read_rows, snakemake

from lifetest.censoring.life_test import recorded_sample
from lifetest.inference.mle import fit
from lifetest.runner.config import BUILT_IN_STUDIES
from lifetest.study.study import load_study

pytestmark = pytest.mark.workflow


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    directory = tmp_path_factory.mktemp("real data")
    done = snakemake(directory, "real_data")
    assert "samples" not in done.jobs
    files = [
        directory / "reports" / folder.name / "real_data.csv"
        for folder in BUILT_IN_STUDIES.iterdir()
    ]
    return {tuple(row.values())[:6]: row for file in files for row in read_rows(file)}


MLE, WALD, EXACT = ("mle", "", ""), ("wald", "", ""), "quadrature"
REPAIRED = "data=repairable;r=20;T1=1.2;T2=2.25"
POLYESTER = "data=polyester;s=25;p=0.8"
CASE_I = "data=precipitation;case=I"
BEARINGS = "alpha lambda reliability(50) hazard(50)"
GASTRIC = "beta reliability(0.8) hazard(0.8) cv"
BILAL = "beta lambda shannon"
NONINFORMATIVE, INFORMATIVE = ("noninformative", ""), ("informative", "")

# scenario, estimator, quantities, statistics, and the digits of each pair in turn
ANCHORS = [
    (
        "data=repairable;model=gen_ex",
        MLE,
        "alpha beta",
        "estimate se",
        "2.12338 0.58745 0.99676 0.20014",
    ),
    ("data=repairable;model=gen_ex", MLE, "fit", "nll ks", "39.61434 0.06505"),
    ("data=repairable;model=gamma", MLE, "fit", "ks ks_p", "0.0675 0.9992"),
    (
        "data=repairable;r=10;T1=1.2;T2=2.25",
        MLE,
        "alpha beta",
        "estimate se",
        "1.91684 0.72128 1.14217 0.43010",
    ),
    (
        "data=repairable;r=10;T1=1.2;T2=2.25",
        MLE,
        "reliability(0.5) shannon",
        "estimate",
        "0.86300 1.42717",
    ),
    (REPAIRED, MLE, "alpha beta", "estimate se", "2.12949 0.68473 0.99566 0.26271"),
    (REPAIRED, MLE, "shannon renyi(0.3)", "estimate", "1.32006 1.87524"),
    (
        REPAIRED,
        WALD,
        "reliability(0.5) shannon renyi(0.3)",
        "lower upper",
        "0.76069 0.96294 0.93065 1.70946 1.44122 2.30926",
    ),
    (
        REPAIRED,
        (EXACT, *NONINFORMATIVE),
        "alpha reliability(0.5) shannon",
        "estimate",
        "2.090 0.8493 1.355",
    ),
    (REPAIRED, (EXACT, "noninformative", "linex(1.5)"), "alpha", "estimate", "1.813"),
    (
        REPAIRED,
        ("quadrature_hpd", *NONINFORMATIVE),
        "reliability(0.5)",
        "lower upper",
        "0.743 0.945",
    ),
    ("data=bearings;scheme=complete", MLE, BEARINGS, "estimate", "5.28321 0.03230 0.69021 0.01902"),
    ("data=bearings;scheme=complete", MLE, "fit", "ks ks_p", "0.105825 0.93511"),
    ("data=bearings;scheme=1", MLE, BEARINGS, "estimate", "6.61423 0.037894 0.65965 0.022886"),
    ("data=bearings;scheme=2", MLE, BEARINGS, "estimate", "5.04621 0.031434 0.69111 0.018584"),
    ("data=bearings;scheme=3", MLE, BEARINGS, "estimate", "4.55749 0.029097 0.70225 0.017121"),
    ("data=bearings;scheme=1", WALD, BEARINGS, "lower", "-0.7182 0.014460 0.47640 0.006295"),
    (
        "data=bearings;scheme=3",
        (EXACT, *INFORMATIVE),
        BEARINGS,
        "estimate",
        "2.35355 0.020216 0.64103 0.014670",
    ),
    (
        "data=bearings;scheme=3",
        (EXACT, *NONINFORMATIVE),
        BEARINGS,
        "estimate",
        "4.59282 0.028204 0.69213 0.017009",
    ),
    ("data=polyester", MLE, "beta theta", "estimate se", "1.379681 0.393464 1.082647 0.213786"),
    ("data=polyester", MLE, "fit", "nll ks ks_p", "-3.520872 0.056944 0.999866"),
    (
        "data=polyester;s=20;p=0.5",
        MLE,
        "beta theta",
        "estimate se",
        "1.537613 0.576002 1.229333 0.269246",
    ),
    (
        "data=polyester;s=20;p=0.8",
        MLE,
        "beta theta",
        "estimate se",
        "1.540486 0.575075 1.223063 0.267700",
    ),
    (
        "data=polyester;s=25;p=0.2",
        MLE,
        "beta theta",
        "estimate se",
        "1.492783 0.492488 1.077591 0.220339",
    ),
    (
        "data=polyester;s=25;p=0.5",
        MLE,
        "beta theta",
        "estimate se",
        "1.523109 0.500116 1.114345 0.229356",
    ),
    (POLYESTER, MLE, "beta theta", "estimate se", "1.522099 0.499650 1.112896 0.229322"),
    (POLYESTER, MLE, "fit", "nll", "-1.576681"),
    (
        POLYESTER,
        MLE,
        "reliability(0.6) hazard(0.6)",
        "estimate se",
        "0.188298 0.064274 4.228518 1.056294",
    ),
    (POLYESTER, MLE, "O1 O2 O3 O4", "estimate", "47.7426 0.302238 0.00633059 0.0342597"),
    (
        POLYESTER,
        (EXACT, *INFORMATIVE),
        "beta theta reliability(0.6)",
        "estimate se",
        "1.51769 0.32573 1.10867 0.14950 0.19649 0.05242",
    ),
    (POLYESTER, ("quadrature_hpd", *INFORMATIVE), "beta theta", "length", "1.254 0.584"),
    (
        "data=gastric",
        MLE,
        GASTRIC,
        "estimate se",
        "1.5184464 0.2961895 0.8933531 0.0398732 0.2140505 0.0586165 0.6713691 0.1205116",
    ),
    ("data=gastric", MLE, "lambda", "estimate", "0.1582557"),
    ("data=gastric", MLE, "fit", "ks ks_p", "0.1120 0.6114"),
    ("data=gastric", ("logit_wald", "", ""), "hazard(0.8)", "lower upper", "0.1209 0.3503"),
    (
        "data=gastric",
        (EXACT, *INFORMATIVE),
        "delta beta theta reliability(0.8) hazard(0.8)",
        "estimate",
        "0.681140 1.470326 2.372447 0.870188 0.245536",
    ),
    ("data=precipitation;case=complete", MLE, BILAL, "estimate", "0.416771 1.248641 1.278607"),
    ("data=precipitation;case=complete", MLE, "fit", "nll ks", "38.17629 0.053404"),
    (CASE_I, MLE, BILAL, "estimate", "0.318836 1.337361 1.388165"),
    ("data=precipitation;case=II", MLE, BILAL, "estimate", "0.371859 1.178955 1.452432"),
    (CASE_I, WALD, BILAL, "lower upper", "0.18123 0.45645 0.88841 1.78632 1.03000 1.74633"),
    (
        CASE_I,
        ("lindley", "noninformative", "squared"),
        BILAL,
        "estimate",
        "0.323285 1.327461 1.416623",
    ),
    (
        CASE_I,
        ("lindley", "noninformative", "entropy(1)"),
        BILAL,
        "estimate",
        "0.308192 1.289968 1.392581",
    ),
]
# Quantiles of a grid converge more slowly than its means do: to about 0.002 posterior sd.
QUANTILE_ANCHORS = [
    (
        "data=gastric",
        ("quadrature_equal_tailed", *INFORMATIVE),
        "beta",
        "lower upper",
        "0.990054 2.019565",
    ),
    ("data=gastric", (EXACT, *INFORMATIVE), "cv", "median", "0.696916"),
    (
        CASE_I,
        ("quadrature_equal_tailed", *NONINFORMATIVE),
        BILAL,
        "lower upper",
        "0.2001 0.4753 0.9084 1.8016 1.0890 1.8381",
    ),
]


@pytest.mark.parametrize(
    "anchor", ANCHORS + QUANTILE_ANCHORS, ids=lambda a: f"{a[0]} {a[1][0]} {a[2]}"
)
def test_anchor(rows, anchor):
    scenario, estimator, quantities, statistics, digits = anchor
    cells = [(scenario, *estimator, q, s) for q in quantities.split() for s in statistics.split()]
    for cell, expected in zip(cells, digits.split(), strict=True):
        unit = 10.0 ** -len(expected.partition(".")[2])
        tolerance = 5e-4 if anchor in QUANTILE_ANCHORS else unit
        assert float(rows[cell]["value"]) == pytest.approx(float(expected), abs=tolerance), cell


def test_the_six_censored_samples_of_the_repairable_items(rows):
    found = [
        float(row["value"])
        for key, row in rows.items()
        if key[0].startswith("data=repairable") and key[4] in ("failures", "stop_time")
    ]
    assert found == [10, 0.77, 13, 1.2, 16, 1.25, 19, 1.5, 20, 1.74, 20, 1.74]


def test_the_three_stopping_cases_of_the_bearings(rows):
    found = [
        float(row["value"])
        for key, row in rows.items()
        if key[0].startswith("data=bearings") and key[1] == "censoring"
    ]
    assert found == [9, 54.12, 12, 0, 12, 80, 0, 6, 15, 105.84, 3, 0]


def test_every_chain_is_healthy_and_matches_the_exact_posterior(rows):
    rhats = [key for key in rows if key[5] == "rhat"]
    assert len({key[0] for key in rhats}) == 18
    for scenario, _, prior, _, quantity, _ in rhats:

        def row(method, statistic, name=quantity, scenario=scenario, prior=prior):
            return rows[scenario, method, prior, "", name, statistic]

        assert float(row("mcmc", "rhat")["value"]) < 1.02
        assert float(row("mcmc", "ess")["value"]) > 100
        assert 0.2 < float(row("mcmc", "acceptance", "chain")["value"]) < 0.6
        chain, exact = row("mcmc", "median"), row(EXACT, "median")
        assert abs(float(chain["value"]) - float(exact["value"])) < 5 * float(chain["mcse"])


def test_what_the_gastric_model_does_not_define_has_a_reason_and_no_value(rows):
    for cell, reason in [
        ((*MLE, "delta", "estimate"), "not identifiable"),
        (("lindley", "informative", "entropy(1)", "beta", "estimate"), "singular"),
        (("mcmc", "informative", "balanced_linex(1;0.3)", "theta", "estimate"), "not identifiable"),
        ((EXACT, *INFORMATIVE, "cv", "estimate"), "formally infinite"),
    ]:
        row = rows["data=gastric", *cell]
        assert row["value"] == ""
        assert reason in row["flag"]


def test_the_gastric_likelihood_and_the_posterior_under_another_prior():
    gastric = next(
        s for s in load_study(BUILT_IN_STUDIES / "eliwa2022").scenarios if s.section == "censored"
    )
    sample, name = (
        recorded_sample(gastric.life_test, gastric.settings.observed),
        "new_weibull_pareto",
    )
    # The anchor counts the constant m log k, which ours leaves out.
    assert fit(engine.model(name), sample).value[0] + 16 * np.log(2) == pytest.approx(
        -26.444331, abs=1e-6
    )
    estimands = engine.quantities(name, "delta", "beta", "theta", "reliability(0.8)", "hazard(0.8)")
    found = engine.exact_posterior(
        engine.posterior(name, [[5, 4]] * 3), sample, estimands, "squared"
    )
    np.testing.assert_allclose(
        found["squared"].values.ravel(),
        [0.601965, 1.432129, 2.167696, 0.864497, 0.250783],
        atol=1e-6,
    )


def test_true_values_of_the_kavya_manoharan_kumaraswamy():
    formulas = ("reliability(0.6)", "hazard(0.6)", "reliability(0.85)", "hazard(0.85)")
    found = engine.quantities("kavya_manoharan_kumaraswamy", *formulas).values(np.log([0.4, 0.5]))
    np.testing.assert_allclose(found, [0.427787, 1.489945, 0.252628, 3.310629], atol=1e-6)
