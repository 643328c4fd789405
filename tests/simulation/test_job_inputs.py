import gc
import weakref

from benchmarks.other_fits import design_of
from lifetest.simulation.estimates import Estimates


def test_a_scenarios_arrays_go_with_their_last_reader(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    estimates = Estimates(design_of("stress").summary)
    assert estimates.problem.observed is estimates.observed
    assert [each.read() for each in estimates]
    alive = weakref.ref(estimates)
    gc.disable()
    try:
        del estimates
        assert alive() is None
    finally:
        gc.enable()
