"""The benchmark's R code as an independent check, and proof that its comparisons can fail."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks import agreement, other_fits
from benchmarks.designs import WITH_CHAINS, Design, with_resamples
from benchmarks.peers import has_r
from benchmarks.peers.r import run_in_r
from benchmarks.replicates import disagreements
from lifetest.simulation.estimates import Estimates

needs_r = pytest.mark.skipif(not has_r(), reason="needs R with maxLik, mcmc, coda and survival")


@pytest.mark.slow
@needs_r
@pytest.mark.parametrize("name", WITH_CHAINS, ids=lambda study: Path(study).name)
def test_every_estimate_of_a_replicate_agrees_with_r(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design = Design(name)
    found = run_in_r(design, rounds=1, replicates=20)
    assert list(disagreements(design, found)) == []

    ours = list(Estimates(design.summary))
    for spoiled in (found.estimates["value"] * 1.1, np.nan):
        problems = agreement.same_estimates(ours, found.estimates.assign(value=spoiled))
        assert {"is off", "ranks"} <= {
            kind for problem in problems for kind in ("is off", "ranks") if kind in problem
        }
    assert any(agreement.same_estimates(ours, found.estimates.query("part == 0")))
    later = found.samples._replace(
        failures=found.samples.failures._replace(times=1.2 * found.samples.failures.times)
    )
    assert any(agreement.same_life_test(found.samples, later))


@pytest.mark.slow
@needs_r
def test_bootstrap_limits_agree_with_r(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design = Design(with_resamples(39))
    found = run_in_r(design, rounds=1, replicates=20)
    assert list(disagreements(design, found)) == []
    spoiled = found.estimates.assign(value=found.estimates["value"] * 1.2)
    problems = agreement.same_estimates(list(Estimates(design.summary)), spoiled)
    assert any("bootstrap_t" in problem and "ranks" in problem for problem in problems)


@pytest.mark.slow
@needs_r
@pytest.mark.parametrize("name", other_fits.STUDIES)
def test_spacings_groups_and_stresses_agree_with_r(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design = other_fits.design_of(name)
    _, found = other_fits.fitted_in_r(design, rounds=1, count=10)
    assert list(other_fits.disagreements(design, found)) == []
    assert len(list(other_fits.disagreements(design, found * 1.01))) == found.shape[1]
