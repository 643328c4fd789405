"""A study's mistakes are reported together, each once, and none is blamed on another."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import TINY, lifetest_command, write_study

from lifetest.errors import InputError
from lifetest.methods.bayes.lindley import Lindley
from lifetest.runner.run import Run

# What to replace, with what, and the message.
SLIPS = [
    ("replications", "replicatons", "unknown key 'replicatons'"),
    ("burn_in", "burnin", "chain: unknown key 'burnin'"),
    ("censoring", "censorng", "unknown key 'censorng'"),
    ("hpd", "hdp", "methods[5]: unknown method 'hdp'"),
    ("wald", "walt", "methods[2]: unknown method 'walt'"),
    ("linex(1)", "lynex(1)", "losses: unknown loss 'lynex'"),
    ("[squared", "[square", "losses: unknown loss 'square'"),
    ("reliability(1)", "reliabilty(1)", "unknown function 'reliabilty'"),
    ("O2", "shanon", "unknown name 'shanon'"),
    ("elicited", "gama(1, 1)", "priors.matched"),
    ("shape: 1.5", "shape: -1", "truth: shape: -1 is out of range"),
    ("{1: n - m}", "{1: 3}", "removals: they add up to 3"),
    ("title: A tiny study", "statistics: [mse, covrage]", "unknown statistic 'covrage'"),
    ("quantities:", "level: 95\nquantities:", "level: 95 is not between"),
]
TWO_SCENARIOS = TINY.replace("n: 20", "n: [20, 30]")


def mistakes_in(folder, text, *edits, **files):
    write_study(folder, text, *edits, **files)
    with pytest.raises(InputError) as refusal:
        Run({"studies": [str(folder)]}).check()
    lines = str(refusal.value).splitlines()
    assert all(line.startswith(str(folder)) for line in lines)
    return lines


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sets(st.sampled_from(SLIPS), min_size=1))
def test_any_set_of_slips_gives_one_line_for_each(tmp_path_factory, slips):
    folder = tmp_path_factory.mktemp("slips")
    lines = mistakes_in(folder, TWO_SCENARIOS, *(slip[:2] for slip in slips))
    assert [sum(message in line for line in lines) for *_, message in slips] == [1] * len(slips)
    assert len(lines) == len(slips)


@pytest.mark.parametrize(
    "edits",
    [
        [("weibull", "weibul")],
        [("truth: {shape: 1.5, scale: 2}", "truth: 7"), ("linex(1)", "linex(scale)")],
        [("scale: 2", "scale: -2"), ("linex(1)", "linex(scale)")],
        [("title: A tiny study", "constants: {c: 1 / 0}"), ("linex(1)", "linex(c)")],
        [("matched: elicited", "- elicited")],
        [("[shape,", "[a: shap, b: 2 * a,")],
        [("generalized_type1_progressive_hybrid", "[type2]")],
        [("  - {n:", "  - 5\n  - {n:")],
    ],
)
def test_what_rests_on_a_mistake_is_not_blamed(tmp_path, edits):
    assert len(mistakes_in(tmp_path, TWO_SCENARIOS, *edits)) == 1


def test_an_unknown_distribution_hides_no_other_mistake(tmp_path):
    edits = [("weibull", "weibul"), *(slip[:2] for slip in SLIPS[3:7]), SLIPS[11][:2]]
    assert len(mistakes_in(tmp_path, TINY, *edits)) == 6


def test_tables_figures_and_other_files_are_reported_together(tmp_path):
    text = """
tables:
  - {number: 1, select: {n: 21}, rows: [quantity], columns: [statistic]}
  - {number: 2, rows: [size], columns: [statistic]}
figures: [{number: 1, kind: fit}]
infinite: [{select: {loss: absent}, reason: none}]
"""
    lines = mistakes_in(tmp_path, TINY + text, published_csv="table\n1\n", claims_yaml="claims: 5")
    expected = ["table 1", "table 2", "infinite[1]", "figure 1", "published.csv", "claims.yaml"]
    assert [text for text, line in zip(expected, lines, strict=True) if text in line] == expected
    lines = mistakes_in(tmp_path, TINY + text, ("hpd", "hdp"))
    expected = ["hdp", "table 2: unknown column or factor 'size'", "published.csv"]
    assert [text for text, line in zip(expected, lines, strict=True) if text in line] == expected


def test_a_method_that_cannot_serve_the_design_is_refused(tmp_path, monkeypatch):
    def refusal(_, distribution, test):
        return f"cannot serve {distribution['parameters'][0]} with {test['units']} units."

    monkeypatch.setattr(Lindley, "design_refusal", refusal)
    (line,) = mistakes_in(tmp_path, TINY)
    assert line.endswith("methods: lindley cannot serve shape with 20 units.")


def test_a_flood_of_mistakes_is_cut_short():
    lines = str(InputError(*map(str, range(100)))).splitlines()
    assert lines[19:] == ["19", "80 more mistakes follow. Mend these first."]


@pytest.mark.workflow
def test_the_command_prints_each_mistake_and_starts_no_job(tmp_path):
    folder = write_study(tmp_path / "s", TINY, *(slip[:2] for slip in SLIPS))
    done = lifetest_command("run", folder, cwd=tmp_path)
    _, *lines = done.stdout.strip().splitlines()
    assert done.returncode == 1
    assert [line[:7] for line in lines] == ["Error: "] * len(SLIPS)
    assert not (tmp_path / "results").exists()


def test_a_mistake_hides_none_in_the_same_setting(tmp_path):
    text = """
distribution: weibull
truth: {shape: 1.5, scale: 2}
censoring: type2
scenarios: [{n: 20, m: 10}]
quantities: [shap, next_failure(11), withdrawn_failure(3; 1)]
methods: [BE: mle, Be: mps, ML: mle, ml: mps, mle, mle: mps]
chain: {draws: 5, step: {shap: 1, scal: 1}, update: gibs}
"""
    expected = ["name 'shap'", "(11)", "(3;1)", "'Be: mps'", "'ml: mps'", "another method"]
    expected += ["chain.draws", "parameter 'shap'", "parameter 'scal'", "gibs"]
    lines = mistakes_in(tmp_path, text)
    assert [sum(each in line for line in lines) for each in expected] == [1] * len(lines)


def test_one_slip_is_told_once_whatever_its_numbers_and_two_slips_twice(tmp_path):
    text = """
distribution: weibull
truth: {shape: 1.5, scale: 2}
censoring: type2
sections:
  - {name: a, losses: [linex(0)], scenarios: [{n: [10, 20], m: 30}]}
  - {name: b, losses: [entropy(0)], scenarios: [{n: 25, m: 30}]}
"""
    lines = mistakes_in(tmp_path, text)
    expected = ["above units", "linex(0)", "entropy(0)"]
    assert [sum(each in line for line in lines) for each in expected] == [1] * len(lines)
