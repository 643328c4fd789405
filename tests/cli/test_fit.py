"""`lifetest fit` and `lifetest.fit`, on files whose answers were solved independently."""

import json

import engine
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from studies import lifetest_command, read_rows

import lifetest
from lifetest import InputError
from lifetest.datafile.read import Columns, read_life_data

GE = "generalized_exponential"
CASES = engine.DATA / "cases"
FLUID = CASES / "insulating_fluid.csv"
TWINS = {
    "weibull": {"parameters": ["shape", "scale"], "cdf": "1 - exp(-(x / scale)**shape)"},
    GE: {"parameters": ["alpha", "lambda"], "cdf": "(1 - exp(-lambda * x))^alpha"},
    "exponential": {"parameters": ["rate"], "cdf": "1 - e^(-rate * x)"},
    "gamma": {"parameters": ["shape", "scale"], "cdf": "gamma_cdf(shape, x / scale)"},
}


def rows_of(fit, kind="quantities"):
    return {(row["quantity"], row.get("loss")): row for row in fit.to_dict()[kind]}


def limits(fit, quantity):
    row = rows_of(fit)[quantity, None]
    return [row["estimate"], row["lower"], row["upper"]]


@pytest.mark.slow
@pytest.mark.parametrize(("file", "name", "estimates", "loglik"), engine.HARD_FILES)
def test_a_built_in_model_and_its_bare_cdf_fit_the_hard_files(file, name, estimates, loglik):
    built_in, twin = (
        lifetest.fit(CASES / f"{file}.csv", d) for d in (name, lifetest.Distribution(**TWINS[name]))
    )
    for found in (built_in, twin):
        np.testing.assert_allclose(list(found.estimates.values()), estimates, rtol=1e-4)
        assert found.loglik == pytest.approx(loglik, abs=1e-5)
    np.testing.assert_allclose(limits(twin, "B10"), limits(built_in, "B10"), rtol=1e-4)


@pytest.mark.parametrize(
    ("file", "name", "errors"),
    [
        ("insulating_fluid", "weibull", [0.2931, 3.7353]),
        ("insulating_fluid", GE, [0.37052, 0.061446]),
        ("wide_range", "gamma", [0.045199, 7.8854e5]),
    ],
)
def test_standard_errors(file, name, errors):
    np.testing.assert_allclose(
        lifetest.fit(CASES / f"{file}.csv", name).table()["se"][:2], errors, rtol=1e-4
    )


@pytest.mark.parametrize(
    ("file", "name", "quantity", "intervals", "expected"),
    [
        (
            "insulating_fluid",
            "weibull",
            "reliability(2)",
            "transformed",
            [0.798140, 0.582051, 0.910342],
        ),
        ("insulating_fluid", "weibull", "reliability(2)", "wald", [0.798140, 0.640571, 0.955709]),
        ("insulating_fluid", "weibull", "shannon", "transformed", [3.232764, 2.307166, 4.158362]),
        ("insulating_fluid", GE, "reliability(2)", "wald", [0.797507, 0.645575, 0.949439]),
        ("insulating_fluid", GE, "shannon", "wald", [3.228878, 2.416865, 4.040890]),
        ("heavy_censoring", "weibull", "reliability(1000)", "transformed", [0.796007, 0, 0.998952]),
    ],
)
def test_intervals(file, name, quantity, intervals, expected):
    found = lifetest.fit(CASES / f"{file}.csv", name, quantities=[quantity], intervals=intervals)
    np.testing.assert_allclose(limits(found, quantity), expected, atol=2e-6)


def test_profile_limits_are_where_scipys_likelihood_falls_by_the_critical_value():
    times = pd.read_csv(CASES / "ball_bearings.csv")["time"]
    found = lifetest.fit(times, "weibull", intervals="profile")
    for b10 in limits(found, "B10")[1:]:

        def loss(shape, b10=b10):
            return -stats.weibull_min.logpdf(
                times, shape, scale=b10 / (-np.log(0.9)) ** (1 / shape)
            ).sum()

        fall = found.loglik + optimize.minimize_scalar(loss, bounds=(0.5, 6)).fun
        assert 2 * fall == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("one_failure_last", "no finite maximum"),
        ("no_failures", "no failure was observed"),
        ("failure_at_zero", "line 3: the time 0"),
        ("status_1_2", "line 2: status is '2'. It must be 0 or 1"),
        ("blank_time", "line 5: time is missing"),
        ("absent", "cannot read it"),
    ],
)
def test_a_refusal_is_one_line_that_names_the_file(file, message):
    done = lifetest_command("fit", CASES / f"{file}.csv", "--distribution", "weibull")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert f"{file}.csv" in done.stderr
    assert message in done.stderr


def test_a_fit_on_one_failure_says_so():
    assert "rests on one failure" in repr(lifetest.fit(CASES / "one_failure_inside.csv", "weibull"))


def test_bayes_estimates_of_the_generalized_exponential():
    options = {"quantities": ["reliability(2)"], "losses": ["squared", "linex(1)"]}
    found = lifetest.fit(
        FLUID, GE, priors={"alpha": "gamma(2, 2)", "lambda": "gamma(1, 5)"}, **options
    )
    rows = rows_of(found, "bayes")
    for key, column, expected in [
        (("alpha", "squared"), "estimate", 0.981674),
        (("lambda", "squared"), "estimate", 0.111609),
        (("reliability(2)", "squared"), "estimate", 0.784370),
        (("alpha", "linex(1)"), "estimate", 0.934425),
        (("lambda", "linex(1)"), "estimate", 0.110235),
        (("alpha", "squared"), "lindley", 0.988527),
        (("lambda", "squared"), "lindley", 0.111788),
    ]:
        assert (rows[key][column], rows[key]["note"]) == (pytest.approx(expected, abs=1e-6), "")

    rows = rows_of(
        lifetest.fit(FLUID, GE, priors={"alpha": "gamma(2, 2)", "*": "gamma(2, 50)"}), "bayes"
    )
    for name, exact, lindley in [("alpha", 0.759359, 0.354728), ("lambda", 0.061886, -0.022035)]:
        row = rows[name, "squared"]
        assert [row["estimate"], row["lindley"]] == pytest.approx([exact, lindley], abs=1e-6)
        assert "Lindley's formula breaks down" in row["note"]


def test_bayes_estimates_of_the_exponential():
    losses = ["squared", "linex(5)", "linex(-5)", "linex(-1)"]
    found = lifetest.fit(
        FLUID, "exponential", priors="gamma(2, 10)", quantities=["mean"], losses=losses
    )
    assert limits(found, "mean")[0] == pytest.approx(9.08625)
    rows = rows_of(found, "bayes")
    estimates = [rows["rate", loss]["estimate"] for loss in losses[:3]]
    assert estimates == pytest.approx([0.120934, 0.117418, 0.124744], abs=1e-6)
    assert [rows["rate", "squared"][end] for end in ("lower", "upper")] == pytest.approx(
        [0.057992, 0.206613], abs=1e-6
    )
    assert rows["mean", "squared"]["estimate"] == pytest.approx(82.69 / 9)
    assert rows["mean", "linex(-1)"]["estimate"] is None
    assert "does not exist" in rows["mean", "linex(-1)"]["note"]


def test_the_exact_interval_of_the_mean_life_is_that_of_the_improper_prior():
    found = lifetest.fit(FLUID, "exponential", priors="gamma(0, 0)", quantities=["mean"])
    row = rows_of(found, "bayes")["mean", "squared"]
    assert [row["lower"], row["upper"]] == pytest.approx([5.039980, 21.046188], abs=1e-5)


def test_with_no_failures_a_proper_prior_still_answers():
    found = lifetest.fit(CASES / "no_failures.csv", "exponential", priors="gamma(3, 500)")
    row = rows_of(found, "bayes")["rate", "squared"]
    assert (found.estimates, row["lindley"]) == ({}, None)
    assert row["estimate"] == pytest.approx(3 / 18_500)


@pytest.mark.parametrize(
    ("prior", "density", "ends"),
    [
        ("uniform(0.15, 0.4)", lambda rate: 1, (0.15, 0.4)),
        ("beta(2, 0.9)", stats.beta(2, 0.9).pdf, (0, 1)),
    ],
)
def test_bounded_priors_match_integration(prior, density, ends):
    likelihood = stats.gamma(9, scale=1 / 72.69)
    expected = likelihood.expect(lambda r: r * density(r), lb=ends[0], ub=ends[1])
    expected /= likelihood.expect(density, lb=ends[0], ub=ends[1])
    row = rows_of(lifetest.fit(FLUID, "exponential", priors=prior), "bayes")["rate", "squared"]
    assert row["estimate"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_four_parameters_are_fitted_and_sampled():
    survival = "exp(-(x / a)^b - (x / c)^d)"
    competing = lifetest.Distribution(
        parameters=list("abcd"), survival=survival, bounds={"b": [0, 1], "d": [1, np.inf]}
    )
    truth = {"a": 8, "b": 0.5, "c": 3, "d": 5}
    data = lifetest.simulate(competing, truth, "type2", n=600, m=550, seed=3)
    table = lifetest.fit(data, competing, priors="lognormal(0, 3)").table()
    mle, bayes = (table[table["method"] == method].iloc[:4] for method in ("mle", "bayes"))
    assert np.all(np.abs(mle["estimate"].to_numpy() - list(truth.values())) < 3.5 * mle["se"])
    assert np.all(np.abs(bayes["estimate"].to_numpy() - mle["estimate"]) < mle["se"])


def test_a_large_sample_is_fitted_on_all_its_rows():
    times = stats.weibull_min(1.7, scale=3e5).rvs(5000, random_state=1)
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    assert list(lifetest.fit(times, "weibull").estimates.values()) == pytest.approx(
        [shape, scale], rel=1e-5
    )


@pytest.mark.slow
def test_the_command_compares_plots_and_writes_json_and_csv(tmp_path):
    files = ["--plot", tmp_path / "fit.png", "--csv", tmp_path / "fit.csv"]
    done = lifetest_command(
        "fit", FLUID, "-d", "weibull,exponential", "--survival", "(1 + x^c)^-k", *files
    )
    assert "Read 19 units: 8 failed, 11 censored" in done.stdout
    assert done.stdout.partition("above best")[2].split()[0] == "exponential"
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert float(read_rows(tmp_path / "fit.csv")[1]["estimate"]) == pytest.approx(9.225424)
    found = json.loads(
        lifetest_command("fit", FLUID, "--distribution", "exponential", "--json").stdout
    )
    assert (found["loglik"], found["estimates"]["rate"]) == pytest.approx((-25.654098, 0.1100564))


def test_a_name_stays_text_in_a_notebook():
    assert (
        "<td>&lt;b&gt;</td>"
        in lifetest.fit(FLUID, "exponential", quantities=["<b> = mean"])._repr_html_()
    )


def read(tmp_path, text, **options):
    (tmp_path / "data.csv").write_text(text, encoding="utf-8")
    data = read_life_data(tmp_path / "data.csv", Columns(**options))
    rows = zip(data.times, data.failed, data.counts, strict=True)
    return sorted((t, bool(f)) for t, f, n in rows for _ in range(int(n)))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,status\n1.5,1\n1200,0\n1200,0\n", {}),
        (
            "Rig 4\n\n Time (h) ; STATUS ; Qty;x\n1,5; Failed; 1;a\n;;;\n1.200,0;Suspended;2;b\n",
            {},
        ),
        ("time;status;count\n1.5;1;1.000\n1200;0;2.000\n", {}),
        ("time\tcensored\n1.5\tno\n1200\tyes\n1200\tTRUE\n", {}),
        ('time,status,count\n1.5,1.0,1\n"1,200",0.0,2\n', {}),
        ("hours;ok\n1,5;1\n1.200;0\n1.200;0\n", {"time": "Hours", "status": "ok"}),
        ("time,status,start\n1.5,F,1 May\n1200,S,1 May\n1200,S,2 May\n", {"ignore": ["start"]}),
    ],
)
def test_a_file_reads_alike_however_it_was_saved(tmp_path, text, options):
    assert read(tmp_path, text, **options) == [(1.5, True), (1200, False), (1200, False)]


@pytest.mark.parametrize("text", ["1.5\n12\n", "Time\n1,5\n12\n", "Test 7\n\nlife\n1.5\n\n12\n"])
def test_a_bare_column_of_times(tmp_path, text):
    assert read(tmp_path, text) == [(1.5, True), (12, True)]


def test_a_workbook_reads_as_its_csv_does(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Fluid at 34 kV"],
        [],
        ["Time", "Removed"],
        *pd.read_csv(FLUID).to_numpy().tolist(),
    ]:
        book.active.append(row)
    book.save(tmp_path / "fluid.xlsx")
    assert lifetest.fit(tmp_path / "fluid.xlsx", GE).to_dict() == lifetest.fit(FLUID, GE).to_dict()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('time\n"1,200"\n"3,400"\n', "line 2: .* --decimal"),
        ("time;status\n1.200;1\n3.400;0\n", "line 2: .* --decimal"),
        ("time,ok\n1,1\n2,0\n", "what is in 'ok'"),
        ("time,status,enter\n5,1,2\n", "enter .* a second time"),
        ("left,right\n1,2\n", "no column 'time'"),
        ("time,status\n1,left\n", "line 2: status is 'left'"),
        ("time,status\n1,1\n2\n", "line 3: status is missing"),
        ("1.5\n<2\n3\n", "line 2: time is '<2'"),
        ("1O.5\n2\n3\n", "line 1: time is '1O.5'"),
        ("time\nnan\n", "line 2: time is 'nan'"),
    ],
)
def test_a_doubtful_file_is_refused_and_never_misread(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@given(
    st.lists(
        st.sampled_from([*'01259.,;\t\n"-e ', "time", "status", "count", "\n1,1"]), max_size=25
    )
)
def test_any_table_is_read_or_refused(tmp_path_factory, pieces):
    path = tmp_path_factory.mktemp("fuzz") / "data.csv"
    for start in ("", "time,status\n"):
        path.write_text(start + "".join(pieces))
        try:
            data = read_life_data(path, Columns())
        except InputError:
            continue
        assert np.isfinite(data.times).all()
        assert len(data.times) == len(data.failed) == len(data.counts) > 0


@pytest.mark.slow
def test_no_profile_limit_is_lost_when_rounding_stalls_the_search():
    times = pd.read_csv(CASES / "ball_bearings.csv")["time"]
    for level in np.linspace(0.8, 0.99, 20):
        table = lifetest.fit(times, "weibull", intervals="profile", level=level).table()
        assert table[["lower", "upper"]].notna().all(axis=None), level
