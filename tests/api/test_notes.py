"""A fit says what a number is about, wherever a reader would take it for something else."""

import engine

import lifetest


def test_a_prediction_counts_the_units_that_it_is_about():
    fleet = engine.DATA / "faults" / "limits" / "fleet.csv"
    notes = lifetest.fit(fleet, "exponential", quantities="next_failure(1)").to_dict()["notes"]
    assert "the 1 unit censored at the last time, 720, and leaves out the 130" in notes[-1]
    found = lifetest.fit(
        [1, 2, 3, 3], "exponential", status=[1, 1, 0, 0], quantities="next_failure(1)"
    )
    assert not any("leaves out" in note for note in found.to_dict()["notes"])


def test_a_life_under_a_link_of_the_time_is_that_of_the_test():
    link = {"x": "min(x, 2) + speed * max(x - 2, 0)"}
    found = lifetest.fit(
        [0.5, 1.5, 2.1, 2.2, 2.6], "exponential", link=link, bounds={"speed": (0, 99)}
    )
    assert any("under the stresses of the test" in note for note in found.to_dict()["notes"])
