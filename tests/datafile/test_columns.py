"""A column that could change the fit stops the read, whatever its name."""

import inspect
import random
import re
from contextlib import suppress

import engine
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.main import get_command

import lifetest
from lifetest import InputError
from lifetest.cli import app
from lifetest.datafile.columns import ROLES
from lifetest.datafile.read import Columns, read_life_data
from lifetest.study.format.schema import StudyFile

FILES = engine.DATA / "faults" / "data-files"
LAYOUTS = engine.DATA / "faults" / "layouts"
SIX = [5.5, 7.5, 9.5, 11.5, 13.5, 15.5]
LIMITED = [0.5, 0.5, 0.5, 0.8, 1.1, 1.1, 2.2, 3.1]


@pytest.fixture
def read(tmp_path):
    """Rows of the text are separated by slashes."""

    def reader(text, **options):
        (tmp_path / "data.csv").write_text(text.replace("/", "\n") + "\n", encoding="utf-8")
        return read_life_data(tmp_path / "data.csv", Columns(**options))

    return reader


def table(**columns):
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="/")


def rows_of(data):
    return sorted(zip(data.lower, data.upper, data.counts, data.entry, strict=True))


@pytest.mark.parametrize(
    ("file", "name", "options", "loglik"),
    [
        (
            "inspected_once.csv",
            "weibull",
            {"upper": "Inspection time", "count": "Failed", "removed": "Survived"},
            -46.9922,
        ),
        ("interval_state_column.csv", "weibull", {"status": "State F/S"}, -35.6992),
        ("interval_state_column.csv", "weibull", {"censored": "State F/S=S"}, -35.6992),
        (
            "limits_under_other_names.csv",
            "weibull",
            {"lower": "L", "upper": "U", "entry": "T"},
            -11.9976,
        ),
        ("below_detection_limit.csv", "lognormal", {"time": "value", "left": "censored"}, -16.0829),
        ("rising_failure_counts.csv", "weibull", {"count": "failures"}, -70.6192),
        ("group_label_case.csv", "weibull", {"group": "lot"}, -50.4242),
        ("excel_durations.xlsx", "weibull", {}, -26.8579),
    ],
)
def test_a_layout_gives_its_log_likelihood(file, name, options, loglik):
    assert lifetest.fit(LAYOUTS / file, name, **options).loglik == pytest.approx(loglik, abs=1e-4)


def test_units_at_risk_are_no_count_and_the_form_that_is_shown_gives_the_fit():
    path = LAYOUTS / "readout_at_risk.csv"
    for options in (
        {},
        {"count": "units", "ignore": "fail"},
        {"count": "fail", "removed": "units"},
    ):
        with pytest.raises(InputError, match=r"(?s)still at risk.*lower,upper,count"):
            lifetest.fit(path, "weibull", **options)
    given = pd.read_csv(path)
    survivors = given.units.iloc[-1] - given.fail.iloc[-1]
    rows = {
        "lower": [0, *given.time],
        "upper": [*given.time, None],
        "count": [*given.fail, survivors],
    }
    assert lifetest.fit(rows, "weibull").loglik == pytest.approx(-96.8035, abs=1e-4)


@pytest.mark.parametrize(
    ("file", "start", "right"),
    [
        ("readout_at_risk.csv", {}, []),
        ("inspected_once.csv", {"time": "inspection time"}, []),
        ("interval_state_column.csv", {}, [{"status": "state f/s"}, {"censored": "state f/s"}]),
        ("limits_under_other_names.csv", {"time": "l"}, []),
        ("limits_under_other_names.csv", {"time": "t"}, []),
        ("below_detection_limit.csv", {"time": "value"}, [{"left": "censored"}]),
        ("rising_failure_counts.csv", {}, []),
    ],
)
def test_no_option_that_is_offered_gives_a_wrong_fit_in_silence(file, start, right):
    with pytest.raises(InputError) as refusal:
        read_life_data(LAYOUTS / file, Columns(**start))
    offered = re.findall(r"--(\w+) COLUMN", str(refusal.value))
    silent = []
    for option in offered:
        for name in pd.read_csv(LAYOUTS / file).columns.str.lower():
            step = {option: [name] if option == "ignore" else name}
            with suppress(InputError):
                silent += [step] * (
                    not read_life_data(LAYOUTS / file, Columns(**start | step)).notes
                )
    assert offered
    assert silent == right


def test_a_status_and_a_count_in_another_language_each_need_their_option():
    path, code = FILES / "foreign_columns.csv", "Zustand=intakt"
    for options, left in [
        ({}, "'zustand', 'anzahl'"),
        ({"censored": code}, "'anzahl'"),
        ({"count": "Anzahl"}, "'zustand'"),
    ]:
        with pytest.raises(InputError, match=f"what is in {left}, which"):
            lifetest.fit(path, "exponential", **options)
    found = lifetest.fit(path, "exponential", censored=code, count="Anzahl")
    assert found.estimates["rate"] == pytest.approx(3 / 7400)


@pytest.mark.parametrize(
    ("interface", "form"),
    [("command", "--{} COLUMN"), ("python", "{}='COLUMN'"), ("study", "`{}: COLUMN`")],
)
def test_the_refusal_lists_every_column_and_option_as_the_interface_spells_it(
    read, interface, form
):
    with pytest.raises(InputError) as refusal:
        read("Time (h),Lot,Zustand,Anzahl/100,a,x,1/250,a,x,2/400,b,y,17", interface=interface)
    message = " ".join(str(refusal.value).split())
    for part in ("Time (h) read as time", "Lot left out", "Zustand in doubt", "Anzahl in doubt"):
        assert part in message
    assert all(form.format(role) in message for role in ROLES.keys() - {"time"})
    assert ("--" in message) == (interface == "command")


def test_every_role_is_an_option_a_keyword_and_a_key():
    options = {each.name for each in get_command(app).commands["fit"].params}
    keywords = inspect.signature(lifetest.fit).parameters.keys()
    assert (
        {"lower", "upper", "left"}
        <= ROLES.keys()
        <= options & keywords & StudyFile.model_fields.keys()
    )


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("time,x/5,0/7,1", "a status"),
        ("time,x/5,intakt/7,intakt", "a status"),
        ("time,removed,x/5,2,0/7,0,1", "a status"),
        ("time,x/5,/7,*", "a status"),
        ("time,status_id/5,1/7,2/9,2", "a status"),
        (table(time=SIX, x=[*"abcde", "still running at end"]), "a status"),
        (table(time=[*SIX, 20], x=[*"aabcde", ""]), "a status"),
        (table(time=SIX, mode=[*"abcde", ""]), "a status"),
        *(
            (table(time=range(11, 99, 11), x=labels.split(",")), "a status")
            for labels in (
                "crack,leak,OK,wear,burnt,OK,crack,OK",
                "Riss,Leck,i.O.,Abrieb,Brand,i.O.,Riss,i.O.",
                "2 May,9 May,,3 June,8 June,1 July,5 July,7 July",
                "2 May,9 May,läuft,3 June,8 June,1 July,5 July,7 July",
                "0.5,90.5,NA,3.5,95.5,1.5,5.5,7.5",
            )
        ),
        ("time,group/5,a/7,Suspended", "a status"),
        ("time,status,suspended/5,1,1/7,0,0", "a status"),
        ("time,status,x/5,1,censored/7,0,failed", "a status"),
        ("time,status,x/5,1,5+/7,0,7", "a status"),
        ("lower,upper,x/1,2,F/3,3,S/4,,S", "a status"),
        ("time,status,x/5,1,left-censored/7,0,other", "left censoring"),
        ("time,status,x/5,0,</7,1,", "left censoring"),
        ("time,status,x/5,0,<LOD/7,1,7", "left censoring"),
        *(
            (table(time=LIMITED, status=[1] * 7 + [0], x=marks.split(",")), "left censoring")
            for marks in (
                "ND,ND,ND,,,,,",
                "n.n.,n.n.,n.n.,0.8,1.1,1.1,2.2,3.1",
                "U,U,U,,U,U,J,",
                "ND,ND,ND,,,,ND,",
                ",,,ja,ja,ja,ja,ja",
            )
        ),
        ("time,status,count,x/0.5,1,3,ND/0.8,1,1,/2,0,4,", "left censoring"),
        ("time,status,x/10,1,1/20,1,2/30,0,3", "a count"),
        ("time,status,x/5,1,2/7,0,2/9,1,2", "a count"),
        ("time,x/5,1/7,1/9,1", "a count"),
        ("time,x/0.25,0.5/0.5,1/1,2/2,4/4,8", "a second time"),
        ("time,x/1000,1001/2500,2501/9000,9001", "a second time"),
        (table(time=SIX, x=[1, 20, 3, 40, 5, 0]), "a count"),
        (table(time=SIX, x=[1, 2, 3, 4, 5, 6]), "a count"),
        (table(time=SIX, x=["1,200", 2, "1e+05", 4, 0, ""]), "a count"),
        ("time,status,x/5,1,0/7,0,9", "a count"),
        ("time,status,x/5,1,1/7,0,0", "a count"),
        ("time,status,n_censored/5,1,1/7,0,0", "a count"),
        ("id,time,status,temperature,x/3,5,1,80,2/8,7,0,90,9", "a count"),
        ("time,failed,censored/5,1,0/7,1,1", "a status"),
        ("time,failures,censored/5,3,0/7,2,1", "a count"),
        ("time,failed,survived/5,3,9/7,2,4", "a count"),
        ("lower,upper,failed/0,2,3/2,4,2/4,,0", "a count"),
        ("time,failures,removed/5,2,0/7,5,1/9,9,3", "running totals"),
        *(
            (f"time,status,{name},a,b/5,1,1,3,4/7,0,9,5,6", "a count")
            for name in (
                "No. of specimens",
                "n_samples",
                "Sample count",
                "f",
                "n_censored",
                "weight",
            )
        ),
        (table(time=SIX, x=[6.1, 7.9, "inf", 12.2, "", 19.9]), "a second time"),
        (table(time=SIX, x=[6.1, 7.9, -1, 12.2, 14.4, 19.9]), "a second time"),
        (table(time=SIX, x=[1.1, 2.9, 0.2, 3.2, 4.4, 9.9]), "a second time"),
        (table(time=range(1, 13), x=range(12)), "a second time"),
        (table(time=SIX, suspension_time=[1.1, 29.9, 0.2, 33.2, "", ""]), "a second time"),
        ("t0,time,status/1.5,5,1/2,7,0", "a second time"),
        ("tstart,time,status/1.5,5,1/2,7,0", "a second time"),
        ("time,status,entry age/5,1,1.5/7,0,2", "a second time"),
        (table(time=SIX, survivor_time=[1.1, 29.9, 0.2, 33.2, 4.4, 50.5]), "a status"),
        ("time,status,LeftTrunc/5,1,1.5/7,0,2", "a truncation"),
    ],
)
def test_a_column_in_doubt_stops_the_read(read, text, doubt):
    with pytest.raises(InputError, match=f"in doubt: it could be .*{doubt}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        table(time=np.arange(10) * 7.5 + 20, x=[3, 1, 2, 4, 5, 6, 7, 8, 10, 9]),
        table(time=SIX, x=[1.1, 29.9, 0.2, 33.2, 4.4, 50.5]),
        table(time=SIX, x=[*"abcdef"]),
        ",time/0,5/1,7",
        "time,x/5,/7,",
        "time,x/5,5/7,7",
        "time,status,test no/5,1,1/7,0,1/9,1,1",
        "time,status,x/5,1,0/7,0,0/9,1,0",
        "time,days/48,2/120,5/168,7/480,20",
        "time,status,Tage/100,1,4.17/200,1,8.33/300,0,12.5/900,0,37.5",
        "time,status,x/5,1,a/5,1,b/7,1,a/9,0,b",
        "time,status,x/5,1,a/5,1,a/7,1,a/9,0,a/9,1,b",
        table(time=LIMITED, status=1, x=[f"{day} May" for day in (1, 1, 1, 2, 3, 3, 4, 5)]),
        "time,id,Lot No.,age,Oven temp (C),volts,rig_id/5,9,1,40,80,2,3/7,4,2,50,90,3,8",
        "time,status,cause/5,1,1/7,1,2/9,0,0",
        "time,status,x/5,1,<40/7,0,<b>old<b>",
        "time,removed,x/5,0,checked/7,2,checked",
        "lower,upper,x/1,2,F/3,3,F/4,,S",
        "lower,upper,status/1,2,3/3,3,1/4,,0/,2,2",
        "lower,upper,status/1,2,1/3,5,1",
    ],
)
def test_a_column_that_cannot_change_the_fit_passes(read, text):
    data = read(text)
    assert data.ignored
    assert not data.notes


def test_several_columns_of_whole_numbers_beside_a_status_are_covariates_with_a_note(read):
    text = "time,status,karno,ecog/5,1,90,0/7,0,6,1/9,1,70,1"
    assert [note.split("'")[1] for note in read(text).notes] == ["karno", "ecog"]
    with pytest.raises(InputError, match="what is in 'ecog'"):
        read(text, ignore=["karno"])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,status,b/2,0,1/3,1,0/5,1,0/8,0,0", {"left": "b"}),
        ("time,status,b/2,1,</3,1,/5,1,/8,0,", {"left": "b=<"}),
        ("time,status/2,left/3,exact/5,exact/8,right", {"left": "status=left"}),
        ("time,k/2,L/3,E/5,E/8,R", {"left": "k=L", "censored": "k=R"}),
        ("a,b/,2/3,3/5,5/8,", {"lower": "a", "upper": "b"}),
        ("lower,b/,2/3,3/5,5/8,", {"upper": "b"}),
        ("time,upper/,2/3,3/5,5/8,", {"lower": "time"}),
    ],
)
def test_left_censoring_however_it_is_written(read, text, options):
    data = read(text, **options)
    assert (data.lower.tolist(), data.upper.tolist()) == ([-np.inf, 3, 5, 8], [2, 3, 5, np.inf])


def test_arrays_of_limits_or_of_left_censoring_give_scipys_fit():
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData([3, 5], left=[2], right=[8]), floc=0)
    for found in (
        lifetest.fit([2, 3, 5, 8], "weibull", status=[1, 1, 1, 0], left=[1, 0, 0, 0]),
        lifetest.fit(None, "weibull", lower=[np.nan, 3, 5, 8], upper=[2, 3, 5, np.nan]),
    ):
        assert found.estimates == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


def test_no_unit_need_be_right_censored_beside_a_code_of_left_censoring():
    exact = [0.8, 1.1, 1.4, 2.2, 3.1]
    rows = {"time": [0.5] * 3 + exact, "flag": [*"UUU", "", "", "", "J", ""]}
    with pytest.raises(InputError, match="or censored='none' if no unit is right-censored"):
        lifetest.fit(rows, "weibull", left="flag=U")
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(exact, left=[0.5] * 3), floc=0)
    assert (shape, scale) == pytest.approx((1.086, 1.202), abs=1e-3)
    for option in ({"censored": "none"}, {"status": [1] * 8}):
        found = lifetest.fit(rows, "weibull", left="flag=U", **option)
        assert found.estimates == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
        assert "mark no censoring: blank, 'J'" in repr(found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status/5,1/7,0", "in doubt: it could be a status"),
        ("time,removed/5,0/7,2", "line 3: it has a right-censored unit"),
        ("lower,upper/1,2/3,", "line 3: it has a right-censored unit"),
    ],
)
def test_saying_that_none_is_censored_overrules_no_column(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, censored="none")


ONE_SHOT = {"time": [100, 200, 300, 400, 500], "failed": [1, 4, 9, 18, 17]}
TESTED = np.array([20, 20, 25, 30, 20])
AT_RISK = {"time": [1, 2, 3, 4, 5], "deaths": [6, 8, 9, 7, 5], "x": [60, 50, 38, 25, 12]}


def test_the_number_tested_is_refused_and_the_survivors_give_the_fit():
    for options in ({}, {"upper": "time"}, {"upper": "time", "removed": "x"}):
        with pytest.raises(InputError, match="No option takes a total: the number tested"):
            lifetest.fit(ONE_SHOT | {"x": TESTED}, "weibull", count="failed", **options)
    rows = ONE_SHOT | {"x": TESTED - ONE_SHOT["failed"]}
    found = lifetest.fit(rows, "weibull", upper="time", count="failed", removed="x")
    assert found.to_dict()["data"]["units"] == 115
    assert found.estimates == pytest.approx({"shape": 2.337, "scale": 402.5}, rel=2e-4)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("columns", "options", "heading"),
    [
        (AT_RISK, {"count": "deaths", "removed": "x"}, "removed"),
        ({"time": range(1, 9), "x": [1, 3, 9, 20, 34, 48, 55, 57]}, {"count": "x"}, "count"),
        (ONE_SHOT | {"x": TESTED}, {"upper": "time", "count": "x", "removed": "failed"}, "count"),
    ],
)
def test_an_almost_certain_total_is_refused_unless_it_is_renamed(
    read, columns, options, heading, order
):
    columns = {name: list(values)[::order] for name, values in columns.items()}
    with pytest.raises(InputError, match=f"'x' .* count units twice.* rename it to {heading}"):
        read(table(**columns), **options)
    columns[heading] = columns.pop("x")
    assert read(table(**columns), **options | {heading: heading}).counts.sum() >= sum(
        columns[heading]
    )


@pytest.mark.parametrize(
    ("text", "options", "doubt", "units"),
    [
        ("time,x/1,3/2,9/3,20/4,34/5,48", {"count": "x"}, "running totals", 114),
        ("time,lot,x/1,a,3/2,a,9/3,a,20/1,b,2/2,b,7", {"count": "x"}, "running totals", 41),
        ("time,status,x/1,1,9/2,0,8/3,1,7", {"count": "x"}, "still at risk", 24),
        ("time,d,x/1,6,60/2,8,50/3,9,38", {"count": "d", "removed": "x"}, "still at risk", 171),
        (
            "time,d,x/1,1,21/2,9,17/3,4,25/4,8,30",
            {"upper": "time", "count": "d", "removed": "x"},
            "the number tested",
            115,
        ),
        ("time,x/5,1/7,0/9,1", {"count": "x"}, "a status", 2),
        ("time,x/5,1/7,0/9,1", {"ignore": ["x"]}, "a status", 3),
        ("time,x/5,1/7,0/9,1", {"group": "x"}, "a status", 3),
    ],
)
def test_a_doubt_that_an_option_puts_aside_has_a_note_with_the_units(
    read, text, options, doubt, units
):
    notes = "\n".join(read(text, **options).notes)
    assert re.search(f"'x' is .*, but could be .*{doubt}.* gives {units} units", notes)


@pytest.mark.parametrize(
    ("interface", "option"),
    [("command", "--decimal comma"), ("python", "decimal='comma'"), ("study", "`decimal: comma`")],
)
def test_the_decimal_mark_is_asked_for_as_the_interface_spells_it(read, interface, option):
    with pytest.raises(InputError, match=f"or {option}"):
        read('time,status/"1,200",1/"2,400",0', interface=interface)


def random_file(rng):
    """Columns of a life test in one of the documented layouts."""
    size, digits = rng.choice([2, 3, 5, 9, 12, 40]), rng.choice([None, 2])
    times = sorted(round(rng.uniform(1, 300), digits) for _ in range(size))
    most = rng.choice([1, 2, 30, 2000])
    counts, others = ([rng.randint(low, most) for _ in times] for low in (rng.choice([0, 1]), 0))
    codes = rng.choice([(1, 0), ("F", "S"), ("TRUE", "FALSE"), ("Failed", "Suspended")])
    status = [rng.choice(codes) for _ in times]
    ends = [rng.choice([(t, t), (t, ""), ("", t), (t, t + 7)]) for t in times]
    limits = dict(zip(["lower", "upper"], zip(*ends, strict=True), strict=True))
    return rng.choice(
        [
            {"time": times, "status": status},
            {"time": times, "censored": status},
            {"time": times, "count": counts},
            {"time": times, "removed": others},
            {"time": times, "status": status, "count": counts},
            {"time": times, "failures": counts, "removed": others},
            limits,
            limits | {"count": counts},
            limits | {"count": counts, "removed": others},
        ]
    )


@pytest.mark.slow
def test_nonsense_names_give_the_same_data_or_a_refusal(read):
    rng, refused, compared = random.Random(1), 0, 0
    for _ in range(600):
        columns = random_file(rng)
        try:
            expected = read(table(**columns))
        except InputError:
            continue
        if not expected.failed.any():
            # It has no fit to compare with.
            continue
        names = [name for name in columns if name != "time"]
        chosen = rng.sample(names, rng.randint(1, len(names)))
        new = {name: "".join(rng.choices("bdgjkqxzäß", k=6)) for name in chosen}
        # A user whose times are not found may well name one of the limits.
        options = {"time": new["lower"]} if "lower" in new and rng.random() < 0.5 else {}
        compared += 1
        try:
            found = read(table(**{new.get(k, k): v for k, v in columns.items()}), **options)
        except InputError:
            refused += 1
            continue
        filled = [[row for row in rows_of(each) if row[2]] for each in (found, expected)]
        assert filled[0] == filled[1], columns
    assert compared >= refused > 400


def test_a_negative_entry_is_refused_unless_lifetimes_may_be_negative():
    path = FILES / "negative_entry.csv"
    with pytest.raises(InputError, match="line 4: the entry -1 is negative"):
        lifetest.fit(path, "exponential")
    mended = pd.read_csv(path).replace(-1, 10)
    assert lifetest.fit(mended, "exponential").estimates["rate"] == pytest.approx(5 / 20)
    line = [-np.inf, np.inf]
    logistic = lifetest.Distribution(
        parameters=["m", "s"], cdf="1 / (1 + exp((m - x) / s))", bounds={"m": line}, support=line
    )
    assert "negative entry on line 4" in repr(lifetest.fit(path, logistic))
