"""A paper's own names, and a study's own methods, as far as planning goes."""

from functools import partial

import pytest
from studies import write_study

from lifetest.errors import InputError
from lifetest.runner.first_answers import first_answer
from lifetest.runner.run import Run
from lifetest.simulation.first_answers import try_own_method
from lifetest.study.study import load_study

STUDY = """\
distribution: exponential
truth: {rate: 2}
censoring: type2
scenarios: [{n: 8, m: 5}]
quantities: [rate, reliability(1)]
statistics: [mean, coverage]
methods: METHODS
"""


def written(folder, methods, code=None):
    files = {} if code is None else {"methods_py": code}
    return write_study(folder, STUDY, ("METHODS", methods), **files)


def returning(expression):
    return f"def mine(sample):\n    return {expression}\n"


def jobs(folder):
    return Run({"studies": [str(folder)]}, try_own_method).jobs


def as_a_run_loads(folder):
    return load_study(folder, partial(first_answer, 1, try_own_method))


def test_a_new_name_repeats_no_estimator(tmp_path):
    before = jobs(written(tmp_path, "[mle, profile]"))
    after = jobs(written(tmp_path, "[mle, EM: mle, LR (exact): profile]"))
    assert {job.stage for path, job in after.items() if path not in before} == {"aggregate"}
    shown = [{cell.method for cell in t.cells} for t in load_study(tmp_path).tables]
    assert shown == [{"mle", "EM"}] * 2 + [{"LR (exact)"}] * 2


def test_an_edit_of_the_code_repeats_only_its_methods(tmp_path):
    before = jobs(written(tmp_path, "[mle, profile, mine]", returning("{'rate': 1}")))
    after = jobs(written(tmp_path / "edited", "[mle, profile, mine]", returning("{'rate': 2}")))
    assert {job.stage for path, job in after.items() if path not in before} == {"own", "aggregate"}


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("{'rate': 1, 'elsewhere': 'text'}", [("rate", "mean")]),
        ("{'reliability( 1.0 )': [0, 1]}", [("reliability(1)", "coverage")]),
        (
            "{'reliability(1)': 0.5, 'rate': (0, 1)}",
            [("rate", "coverage"), ("reliability(1)", "mean")],
        ),
        # It answers about one sample in a hundred.
        ("{'rate': (0, 1)} if sample.time[0] > 0.29 else 1 / 0", [("rate", "coverage")]),
        (
            "1 / 0",
            [
                (label, each)
                for label in ("rate", "reliability(1)")
                for each in ("mean", "coverage")
            ],
        ),
    ],
)
def test_the_first_answer_fixes_the_cells(tmp_path, expression, expected):
    cells = as_a_run_loads(written(tmp_path, "[mine]", returning(expression))).cells
    assert [(cell.quantity, cell.statistic) for cell in cells] == expected


@pytest.mark.parametrize(
    ("methods", "code", "message"),
    [
        ("[em: mlee]", None, r"methods\[1\]: unknown method 'mlee'. Did you mean 'mle'"),
        ("[wald: mle]", None, "'wald' is the name of another method"),
        ("[Wald: mle]", None, "'Wald' is the name of another method"),
        ("[em: mle, EM: wald]", None, "'em: mle' and 'EM: wald' have one name"),
        ("[em: mle, em: wald]", None, "'em: mle' and 'em: wald' have one name"),
        ("[em: mle, again: em]", None, "unknown method 'em'"),
        ("['=cmd()': mle]", None, "cannot name a method"),
        ("[[mle]]", None, "write a method's name"),
        ("[gibbs: mcmc]", None, "mcmc needs a prior"),
        ("[mime]", returning(1), "unknown method 'mime'. Did you mean 'mine'"),
        ("[mine: mle]", returning(1), "'mine' is the name of another method"),
        ("[wald]", "def wald(sample): pass", "wald is built in, and methods.py defines it too"),
        ("[mine]", "def mine(:", "methods.py: line 1: invalid syntax"),
        ("[mine]", "\nimport absent\nmine = 1", "raised ModuleNotFoundError at line 2: No module"),
        ("[mine]", "mine = 1", "mine is not a function"),
        ("[mine]", returning(1.5), 'mine returned a float in place of a dict. Return {"rate"'),
        ("[mine]", returning({"rte": 1}), "answered for rte, and not for rate or reliability"),
        ("[mine]", returning({"rate": "1"}), "gave rate neither a number nor a pair"),
        ("[mine]", returning({"rate": 1j}), "gave rate neither a number nor a pair"),
        ("[mine]", returning({"rate": [1, 2, 3]}), "gave rate neither a number nor a pair"),
    ],
)
def test_a_mistake_in_a_name_or_in_the_code_is_refused(tmp_path, methods, code, message):
    with pytest.raises(InputError, match=message) as refusal:
        as_a_run_loads(written(tmp_path, methods, code))
    assert len(refusal.value.args) == 1


def test_code_that_no_method_needs_is_not_run(tmp_path):
    assert as_a_run_loads(written(tmp_path, "[mle]", "raise SystemExit")).cells
