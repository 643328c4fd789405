"""The study of docs/methods/bayes.md, and the same methods on real data."""

import re

import engine
import pytest
from studies import read_rows, snakemake, write_study

from lifetest.runner.config import ROOT

pytestmark = pytest.mark.workflow

STUDY = re.findall(
    r"```yaml\n(.*?)```", (ROOT / "docs/methods/bayes.md").read_text("utf-8"), re.DOTALL
)[0]


def results(directory, text, **files):
    snakemake(directory, "tables", studies=write_study(directory / "s", text, **files))
    keys = ("method", "prior", "loss", "quantity", "statistic")
    return {tuple(map(r.get, keys)): r for r in read_rows(directory / "reports/s/results.csv")}


def test_the_example_meets_the_conjugate_answer(tmp_path):
    found = results(tmp_path, STUDY)
    for method in ("quadrature", "tierney_kadane", "importance"):
        row = found[method, "conjugate", "squared", "rate", "mean"]
        assert float(row["value"]) == pytest.approx(2.10276, abs=3 * float(row["mcse"]))
    for (method, prior, *rest), row in found.items():
        if prior == "written" and row["value"]:
            twin = found[method, "conjugate", *rest]["value"]
            assert float(row["value"]) == pytest.approx(float(twin), rel=1e-6)
    assert float(found["importance", "written", "", "effective draws", "ess"]["value"]) > 8000


def test_a_study_flags_lindleys_value_as_fit_does(tmp_path):
    text = """\
distribution: weibull
data: few.csv
methods: [lindley, importance_hpd]
priors: {p: 'gamma(0.001, 0.001)'}
chain: {draws: 3000}
"""
    data = (engine.DATA / "cases" / "heavy_censoring.csv").read_text()
    found = results(tmp_path, text, few_csv=data)
    assert "from the exact value" in found["lindley", "p", "squared", "shape", "estimate"]["flag"]
    assert found["importance", "p", "squared", "shape", "estimate"]["flag"] == ""
    assert float(found["importance", "p", "", "effective draws", "ess"]["value"]) > 1000
