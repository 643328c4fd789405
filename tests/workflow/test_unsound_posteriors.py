"""Studies whose chains cannot mix say so, beside an exact posterior that is right."""

import re

import engine
import pytest
from studies import read_rows, snakemake, write_study

pytestmark = pytest.mark.workflow

FAULTS = engine.DATA / "faults"
# Each study's folder, and how many replicates are enough.
STUDIES = {
    "gompertz-vague": ("gompertz-vague/study", 60),
    "second-mode": ("second-mode/study", 60),
    "ridge": ("unmixed-chains/ridge", 20),
    "mixture": ("unmixed-chains/mixture", 8),
}
UNMIXED = "did not mix"
# The strengths of glass fibres are from Smith and Naylor (1987).
GLASS = """\
chain: {draws: 2000, burn_in: 500}
data: glass.csv
distribution:
  parameters: [alpha, beta, lambda]
  cdf: (alpha^(1 - exp(-lambda * x^beta)) - 1) / (alpha - 1)
methods: [mcmc]
priors: {vague: "gamma(0.001, 0.001)"}
"""


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    """Picks rows of the results of all the studies, which share one run."""
    directory = tmp_path_factory.mktemp("unsound")
    glass = (FAULTS / "alpha-power" / "glass.csv").read_text()
    folders = [write_study(directory / "glass", GLASS, glass_csv=glass)]
    for name, (path, count) in STUDIES.items():
        text = (FAULTS / path / "study.yaml").read_text()
        shortened = re.sub(r"replications: \d+", f"replications: {count}", text)
        folders.append(write_study(directory / name, shortened))
    snakemake(directory, "tables", studies=list(map(str, folders)))
    found = {f.name: read_rows(directory / "reports" / f.name / "results.csv") for f in folders}
    return lambda name, **wanted: [row for row in found[name] if wanted.items() <= row.items()]


def is_near(row, right, error):
    """`error` is the Monte Carlo error of the right value."""
    return abs(float(row["value"]) - right) < 3 * (float(row["mcse"]) ** 2 + error**2) ** 0.5


@pytest.mark.parametrize(
    ("name", "right", "error"),
    # Means over 300 and 400 other samples, of posteriors reduced by hand to one dimension.
    [("gompertz-vague", 0.745, 0.026), ("second-mode", 0.95, 0.02)],
)
def test_a_simulation_finds_the_mass_that_its_chains_miss(rows, name, right, error):
    (exact,), (chain,) = (rows(name, method=m, statistic="mean") for m in ("quadrature", "mcmc"))
    assert is_near(exact, right, error)
    assert (exact["replicates_used"], UNMIXED in exact["flag"]) == ("60", False)
    assert UNMIXED in chain["flag"]


def test_only_the_chain_that_crawls_along_a_ridge_is_flagged(rows):
    (exact,) = rows(
        "ridge", scenario="n=30;u=j", method="quadrature_equal_tailed", statistic="length"
    )
    (joint,) = rows("ridge", scenario="n=30;u=j", method="equal_tailed", statistic="length")
    (crawling,) = rows("ridge", scenario="n=30;u=o", method="equal_tailed", statistic="length")
    assert float(joint["value"]) == pytest.approx(float(exact["value"]), rel=0.02)
    assert not any("doubtful" in row["flag"] for row in (exact, joint))
    assert f"20 of 20 doubtful but included: the chain {UNMIXED}" in crawling["flag"]


def test_a_chain_that_keeps_to_one_labelling_of_a_mixture_is_flagged(rows):
    (weight,) = rows("mixture", method="mcmc", quantity="p", statistic="mean")
    assert (
        f"8 of 8 doubtful but included: the chain {UNMIXED}: it missed another mode"
        in weight["flag"]
    )


def test_the_diagnostics_of_real_data_carry_the_flag(rows):
    for statistic in ("estimate", "rhat", "ess"):
        found = rows("glass", method="mcmc", statistic=statistic)
        assert {UNMIXED in row["flag"] for row in found} == {True}
