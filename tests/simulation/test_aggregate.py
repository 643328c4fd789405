import pytest

from benchmarks.other_fits import design_of
from lifetest.simulation.aggregate import aggregate
from lifetest.simulation.estimates import Estimates


def test_a_relative_bias_keeps_a_spread_in_units_of_the_truth(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    estimates = Estimates(design_of("stress").summary)
    estimates.job.settings["measures"] = ["bias", "relative_bias"]
    rows = dict(aggregate(estimates))
    relative = [key for key in rows if key[-1] == "relative_bias"]
    assert relative
    for key in relative:
        absolute = rows[*key[:-1], "bias"]["spread"]
        assert rows[key]["spread"] == pytest.approx(absolute / abs(estimates.true_values[key[-2]]))
