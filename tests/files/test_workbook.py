import re
import zipfile
from datetime import time, timedelta

import engine
import openpyxl
import pytest

import lifetest
from lifetest.datafile.read import Columns, read_life_data
from lifetest.errors import InputError
from lifetest.files.tables import numerals, read_table

FILES = engine.DATA / "faults" / "data-files"


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for value in ["time", *range(1, 13)]:
        book.active.append([value])
    return book


def times(book, folder, old=b"", new=b""):
    """`old` is a pattern in the sheet's XML, to be written as another program would."""
    book.save(folder / "saved.xlsx")
    with (
        zipfile.ZipFile(folder / "saved.xlsx") as saved,
        zipfile.ZipFile(folder / "book.xlsx", "w") as edited,
    ):
        for name in saved.namelist():
            content = saved.read(name)
            if old and name.endswith("sheet1.xml"):
                content, edits = re.subn(old, new, content)
                assert edits == 1
            edited.writestr(name, content)
    return numerals(read_table(folder / "book.xlsx", ["time"], bare=True), "time")


def test_rows_beyond_the_stated_size_are_read(book, tmp_path):
    assert len(times(book, tmp_path, b'ref="A1:A13"', b'ref="A1:A7"')) == 12


def test_a_hidden_sheet_is_passed_over(book, tmp_path):
    hidden = book.create_sheet("old", 0)
    hidden.append(["time"])
    hidden.append([99])
    hidden.sheet_state = "hidden"
    book.active = 1
    assert len(times(book, tmp_path)) == 12


@pytest.mark.parametrize(("heading", "row"), [("time", 5), ("life", 2)])
def test_a_formula_with_no_saved_value_is_refused(book, tmp_path, heading, row):
    book.active["A1"], book.active[f"A{row}"] = heading, "=2*2"
    with pytest.raises(InputError, match=f"line {row}: the formula in A{row} has no saved value"):
        times(book, tmp_path)


def test_a_formula_gives_its_saved_value(book, tmp_path):
    book.active["A5"] = "=2*20"
    assert times(book, tmp_path, rb"</f><v ?/>|</f><v></v>", b"</f><v>40</v>")[3] == "40"


def test_merged_times_are_refused(book, tmp_path):
    book.active.merge_cells("A4:A5")
    with pytest.raises(InputError, match="line 5: the cells A4:A5 are merged"):
        times(book, tmp_path)


def test_titles_side_sums_and_a_far_formatted_cell_do_no_harm(book, tmp_path):
    sheet = book.active
    sheet.insert_rows(1, 2)
    sheet["A1"], sheet["C5"] = "Rig 4", "=SUM(A4:A15)"
    sheet.merge_cells("A1:C2")
    sheet["XFD1000000"].number_format = "0.0"
    assert len(times(book, tmp_path)) == 12


@pytest.mark.parametrize(
    ("value", "number_format", "expected"),
    [
        (0.04, "0.0000", "0.0400"),
        (1234.5, "#,##0.0000", "1234.5000"),
        (0.95, "0.0%", "0.950"),
        (0.9, "0%", "0.90"),
        (-0.5, "0.000_);[Red]\\(0.000\\)", "-0.500"),
        (2.5, '0.00 "h. 0%"', "2.50"),
        (0.0012, "0.00E+00", "1.20e-03"),
        (0.1 + 0.2, "0.00", "0.30"),
        (0.12345, "0.00", "0.12345"),
        (0.5, "General", "0.5"),
    ],
)
def test_a_format_gives_the_rounding_and_never_changes_the_value(
    book, tmp_path, value, number_format, expected
):
    book.active["A2"] = value
    book.active["A2"].number_format = number_format
    assert times(book, tmp_path)[0] == expected


def test_the_zeros_that_xlsxwriter_saves_for_formulas_are_refused():
    with pytest.raises(InputError, match="line 2: the formula in B2 has no saved value"):
        lifetest.fit(FILES / "formulas.xlsx", "weibull")
    shape = lifetest.fit(FILES / "values.xlsx", "weibull").estimates["shape"]
    assert shape == pytest.approx(1.46, abs=1e-3)


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [("workbook.xml", b' fullCalcOnLoad="1"', b""), ("sheet1.xml", b"0)</f><v>0", b"0)</f><v>1")],
)
def test_a_zero_that_was_computed_is_read(tmp_path, part, old, new):
    with (
        zipfile.ZipFile(FILES / "formulas.xlsx") as saved,
        zipfile.ZipFile(tmp_path / "book.xlsx", "w") as edited,
    ):
        for name in saved.namelist():
            edited.writestr(name, saved.read(name).replace(old, new, int(name.endswith(part))))
    assert numerals(read_table(tmp_path / "book.xlsx", ["time"]), "censored")[1:] == ["0"] * 9


def durations(folder, heading, *values):
    book = openpyxl.Workbook()
    for value in [heading, *values]:
        book.active.append([value])
    book.save(folder / "book.xlsx")
    return read_life_data(folder / "book.xlsx", Columns())


@pytest.mark.parametrize("heading", ["time", "life"])
def test_durations_are_read_in_hours(tmp_path, heading):
    data = durations(tmp_path, heading, timedelta(hours=38), time(7, 30), timedelta(seconds=90))
    assert data.times.tolist() == pytest.approx([38, 7.5, 0.025])
    assert data.notes == ["The durations in time are read in hours, the unit of every time."]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([time(7, 30), time(9)], "line 2: time is '7:30:00', which may be a time of day"),
        ([timedelta(hours=38), 5], "line 3: time is '5', which has no unit"),
    ],
)
def test_times_whose_unit_is_in_doubt_are_refused(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        durations(tmp_path, "time", *values)


def test_a_decimal_comma_concerns_only_the_cells_that_hold_text(tmp_path):
    book = openpyxl.Workbook()
    for value in ["time", 1.234, 2.345, "3,5"]:
        book.active.append([value])
    book.save(tmp_path / "book.xlsx")
    fit = lifetest.fit(tmp_path / "book.xlsx", "exponential", decimal="comma")
    assert fit.estimates["rate"] == pytest.approx(3 / 7.079)
