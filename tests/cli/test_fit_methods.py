import json
import subprocess
import sys

import engine
import numpy as np
import pytest
from scipy import stats
from studies import lifetest_command

import lifetest
from lifetest.runner.config import ROOT

FLUID = engine.DATA / "cases" / "insulating_fluid.csv"


@pytest.mark.slow
def test_a_bootstrap_repeats_the_removals_of_a_file_and_says_so():
    arguments = ["fit", FLUID, "-d", "exponential", "--method", "bootstrap_t", "--resamples", 9999]
    report = json.loads(lifetest_command(*arguments, "--json").stdout)
    assert report["bootstrap"] == {"resamples": 9999, "repeats": "removals"}
    # With eight failures the studentised rate is a pivot, whose limits are a gamma's.
    exact = stats.gamma(8, scale=report["estimates"]["rate"] / 8).interval(0.95)
    rate = report["methods"][0]
    assert (rate["lower"], rate["upper"]) == pytest.approx(exact, rel=0.04)
    assert (
        "each of its 9,999 resamples repeats the file's removals"
        in lifetest_command(*arguments).stdout
    )


def test_any_other_file_has_its_units_resampled():
    rng = np.random.default_rng(1)
    times, status = rng.weibull(4, 30), rng.random(30) < 0.8
    fit = lifetest.fit(
        times, "exponential", status=status, methods="bootstrap_percentile", resamples=9999
    )
    assert fit.to_dict()["bootstrap"] == {"resamples": 9999, "repeats": "units"}
    assert "The bootstrap resamples the units" in repr(fit)
    expected = stats.bootstrap(
        (status, times),
        lambda failed, exposed, axis: failed.sum(axis) / exposed.sum(axis),
        paired=True,
        method="percentile",
        rng=rng,
    ).confidence_interval
    rate = fit.to_dict()["methods"][0]
    assert (rate["lower"], rate["upper"], rate["note"]) == (
        *(pytest.approx(limit, rel=0.015) for limit in expected),
        "",
    )


def test_removals_between_failures_are_no_plan():
    table = {"time": [1, 2, 3, 4], "failures": [2, 0, 3, 1], "removed": [0, 5, 0, 2]}
    fit = lifetest.fit(table, "exponential", methods="bias_corrected", resamples=50)
    assert fit.to_dict()["bootstrap"]["repeats"] == "units"


def test_lost_resamples_are_counted_once_for_a_method():
    fit = lifetest.fit([1, 2], "exponential", status=[1, 0], count=[1, 9], methods="bias_corrected")
    (line,) = [line for line in repr(fit).splitlines() if "resamples have no estimate" in line]
    assert line.startswith("Note: bias_corrected")
    assert stats.binomtest(int(line.split(": ")[2].split()[0]), 1000, 0.9**10).pvalue > 0.001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resamples": 100}, "resamples is a setting of bootstrap, which is not among"),
        *(
            ({"resamples": count, "methods": "bootstrap_t"}, "whole number from 20 to 100000")
            for count in (0, 19, 99.5, 10**9)
        ),
        ({"resamples": "many"}, "Pass a whole number"),
    ],
)
def test_resamples_that_make_no_sense_are_refused(options, message):
    with pytest.raises(lifetest.InputError, match=message):
        lifetest.fit(FLUID, "weibull", **options)


def test_the_documented_command_prints_each_method_as_the_api_gives_it():
    page = (ROOT / "docs/methods/estimators.md").read_text("utf-8")
    (command,) = [line for line in page.splitlines() if line.startswith("lifetest fit")]
    text = lifetest_command("fit", FLUID, *command.split()[3:]).stdout
    methods = ["least_squares", "mps", "bootstrap_t", "bias_corrected"]
    assert text.strip() == repr(lifetest.fit(FLUID, "weibull", methods=methods, resamples=2000))
    assert all(f"\n  {name} " in text for name in methods)


def unbiased(sample):
    return {"rate": (sample.status @ sample.count - 1) / (sample.time @ sample.count)}


def test_the_api_takes_labels_and_functions():
    def broken(sample):
        raise ValueError("no luck")

    methods = [{"em": "mle"}, unbiased, {"pair": lambda sample: {"rate": (0, 1)}}, broken]
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    table = lifetest.fit([1, 2, 3, 4], "exponential", methods=methods).to_dict()["methods"]
    em, own, pair, failed = (row for row in table if row["quantity"] == "rate")
    assert (em["method"], em["estimate"]) == ("em", pytest.approx(0.4))
    assert (own["method"], own["estimate"]) == ("unbiased", pytest.approx(0.3))
    assert (pair["lower"], pair["upper"]) == (0, 1)
    assert failed["estimate"] is None
    assert failed["note"].endswith("no luck")
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ([7], "Pass a method's name, a function"),
        (None, "Pass a method's name, a function"),
        ({"wald": "mle"}, "name of another method"),
        ({"": "mle"}, "cannot label"),
        ([{"a": "mle"}, {"a": unbiased}], "two methods are called 'a'"),
        ("zzz", "Use one of: (?!.*truth)"),
    ],
)
def test_a_wrong_method_is_refused(methods, message):
    with pytest.raises(lifetest.InputError, match=message):
        lifetest.fit([1, 2, 3], "exponential", methods=methods)


def test_the_command_takes_labels_and_a_named_file(tmp_path):
    code = "print('loaded')\ndef half(sample):\n    print('called')\n    return {'rate': 0.5}\n"
    (tmp_path / "methods.py").write_text(code)
    arguments = ["fit", FLUID, "-d", "exponential", "--json", "--method"]
    command = [sys.executable, "-m", "lifetest", *map(str, arguments)]
    names = "EM:mle,methods.py:half,H:methods.py:half"
    rows = json.loads(subprocess.check_output([*command, names], cwd=tmp_path))["methods"]
    found = {row["method"]: row["estimate"] for row in rows if row["quantity"] == "rate"}
    assert found == pytest.approx({"EM": 8 / 72.69, "half": 0.5, "H": 0.5})
    assert "unknown method 'half'" in lifetest_command(*arguments, "half", cwd=tmp_path).stderr
