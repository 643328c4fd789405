"""A legend of the status is obeyed, or else the file is refused."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetest import InputError
from lifetest.datafile.read import Columns, life_data, read_life_data
from lifetest.files.tables import Table, column_name


def read(tmp_path, heading, codes, title="", **options):
    """Three units, of which the last has the second code."""
    rows = [["time", heading, "lot"], *zip([5, 7, 9], [codes[0], *codes], "abc", strict=True)]
    with (tmp_path / "data.csv").open("w") as file:
        file.write(title + "\n")
        csv.writer(file).writerows(rows)
    return read_life_data(tmp_path / "data.csv", Columns(**options))


@pytest.mark.parametrize(
    ("heading", "codes"),
    [
        ("status (1 if censored)", "01"),
        ("status (1 if censored, 0 otherwise)", "01"),
        ("status (censored if 1, 0 otherwise)", "01"),
        ("status (censored=1 failed=0)", "01"),
        ("status (0=F 1=S)", "01"),
        ("Status (1-censored)", "01"),
        ("Status (1 = Censored Obs)", "01"),
        ("Status [1=still operating]", "01"),
        ("status (1=OK)", "01"),
        ("status (1 = did not fail)", "01"),
        ("status (0 = uncensored)", "01"),
        ("status (1 = end of test, 0 = broken)", "01"),
        ("status (TRUE = censored)", ["FALSE", "TRUE"]),
        ("status (yes = censored)", ["no", "yes"]),
        ("censored (0=yes)", "10"),
        ("failed (1=no)", "01"),
        ("status (1=censored, 2=dead)", "21"),
        ("status (2 = censored)", "12"),
        ("status (C=cracked, F=functioning)", "CF"),
        # These agree with the usual reading, or say nothing of it.
        ("status (1=yes, 0=no)", "10"),
        ("event (1 = relapse)", "10"),
        ("status (1 = no longer working)", "10"),
        ("censored (1=yes, 0=no)", "01"),
        ("status (0/1)", "10"),
        ("failed (y/n)", "yn"),
        ("status (failed)", "10"),
        ("status (F/S)", "FS"),
        ("status (failed or censored)", ["failed", "censored"]),
    ],
)
def test_a_legend_in_the_heading_is_obeyed(tmp_path, heading, codes):
    assert read(tmp_path, heading, codes).failed.tolist() == [True, True, False]


@pytest.mark.parametrize(
    "title",
    [
        "# status: 1 = censored, 0 = failed",
        "# 1 = censored\n# 0 = failed",
        "Status 1: suspended",
        "Bearings (1 means still running)",
        "censored=1 failed=0",
        "lot: 1 = good; status: 1 = censored",
    ],
)
def test_a_legend_in_a_title_is_obeyed_with_a_note(tmp_path, title):
    data = read(tmp_path, "status", "01", title)
    assert data.failed.tolist() == [True, True, False]
    assert "is read by the legend" in data.notes[0]


@pytest.mark.parametrize(
    "title",
    [
        "Table 1: censored data",
        "n = 3, censored = 1",
        "lot: 1 = good",
        "sex: 1 = male",
        "Status 1 May",
    ],
)
def test_a_title_that_is_no_legend_changes_nothing(tmp_path, title):
    assert read(tmp_path, "status", "10", title).failed.tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("heading", "title"),
    [
        ("status (1 = zensiert)", ""),
        ("status (0 = yes)", ""),
        ("status (censored)", ""),
        ("status (1 = failed, 0 = broken)", ""),
        ("status (1 = left censored)", ""),
        ("status", "status: 1 = zensiert"),
    ],
)
def test_a_legend_that_is_not_understood_is_refused_until_an_option_settles_it(
    tmp_path, heading, title
):
    with pytest.raises(InputError, match=r"cannot tell .* --censored status=CODE"):
        read(tmp_path, heading, "01", title)
    for option in ("status", "status=1"):
        data = read(tmp_path, heading, "01", title, censored=option)
        assert data.failed.tolist() == [True, True, False]


@given(
    st.permutations("01"),
    st.sampled_from(["failed", "Failure", "event", "dead", "not censored", "F"]),
    st.sampled_from(["censored", "right-censored", "suspended", "no failure", "alive", "S"]),
    st.sampled_from(["{0}={1}", "{0}: {1}", "{0} - {1}", "{0} if {1}", "{1} = {0}", "{0} {1}"]),
    st.sampled_from([", ", "; ", " ", " / "]),
    st.sampled_from([[0], [1], [0, 1], [1, 0]]),
)
def test_any_way_to_write_a_legend_gives_its_meaning(codes, failed, censored, form, gap, shown):
    heading = f"status ({gap.join(form.format(codes[i], [failed, censored][i]) for i in shown)})"
    table = Table([2, 3], {"time": ["5", "9"], column_name(heading): codes}, ",", ["time", heading])
    assert life_data(table, Columns()).failed.tolist() == [True, False]
