"""What a figure calls its scenarios, estimators and measures."""

from collections.abc import Mapping, Sequence

from lifetest.models.spec.labels import canonical
from lifetest.reporting.figures.style import escape_dollars, typeset
from lifetest.reporting.labels import Label, label_of, named_level, parse_label, symbol
from lifetest.study.format.cells import Cell, factors_of
from lifetest.study.layouts.figure import Subject
from lifetest.study.scenarios.factors import Level, level_label

# The author's own words for a level, a method, a quantity or a factor.
Headings = Mapping[str, str]
# A level of these factors needs no introduction.
_SELF_EVIDENT = ("model", "distribution")
_EPONYMS = ("bilal", "kavya", "kumaraswamy", "manoharan", "pareto", "weibull")


def _custom_label(headings: Headings, *keys: str) -> Label | None:
    return next(
        (parse_label(headings[key]) for key in map(canonical, keys) if key in headings), None
    )


def _in_words(label: Label) -> str:
    return typeset(label._replace(text=label.text.replace("_", " ")))


def model_name(name: str) -> str:
    """
    >>> model_name("new_weibull_pareto")
    'new Weibull Pareto'
    """
    return escape_dollars(
        " ".join(word.title() if word in _EPONYMS else word for word in name.split("_"))
    )


def bare_level(field: str, level: str, headings: Headings) -> str:
    """A level beside which something else names the field."""
    own = _custom_label(headings, f"{field}={level}", level)
    if field in _SELF_EVIDENT and not own:
        return model_name(level)
    return typeset(own) if own else _in_words(label_of(field, level))


def level_name(field: str, level: Level, headings: Headings) -> str:
    """A level that can stand alone."""
    text = level_label(level)
    if field in _SELF_EVIDENT or _custom_label(headings, f"{field}={text}", text):
        return bare_level(field, text, headings)
    return _in_words(named_level(field, text, _custom_label(headings, field)))


def symbol_name(name: str, headings: Headings) -> str:
    """Of a quantity or a factor."""
    return typeset(_custom_label(headings, name) or symbol(name))


def measure_name(statistic: str, quantity: str, headings: Headings) -> str:
    name = statistic and bare_level("statistic", statistic, headings)
    return " of ".join(filter(None, [name, symbol_name(quantity, headings)]))


def distinguishing_labels(
    described: Sequence[Mapping[str, Level]], headings: Headings
) -> list[str]:
    """For each set of levels, those in which it differs from the others."""
    names = dict.fromkeys(name for each in described for name in each)
    varied = [name for name in names if len({each.get(name) for each in described}) > 1]
    return [
        ", ".join(level_name(n, each[n], headings) for n in varied if each.get(n, "") != "")
        for each in described
    ]


def scenario_names(cells: Sequence[Cell], headings: Headings) -> dict[str, str]:
    labels = list(dict.fromkeys(cell.scenario for cell in cells))
    return dict(
        zip(labels, distinguishing_labels(list(map(factors_of, labels)), headings), strict=True)
    )


def estimator_label(estimator: tuple[str, str, str], headings: Headings) -> str:
    parts = zip(("method", "prior", "loss"), estimator, strict=True)
    return ", ".join(level_name(field, level, headings) for field, level in parts if level)


def estimator_names(cells: Sequence[Cell], headings: Headings) -> dict[tuple[str, str, str], str]:
    estimators = dict.fromkeys(cell.labels.estimator for cell in cells)
    return {each: estimator_label(each, headings) for each in estimators}


def subject_titles(subjects: Sequence[Subject], headings: Headings) -> list[str]:
    """For each subject, the factors and the prior in which it differs from the others."""
    return distinguishing_labels(
        [{**s.scenario.factors, "prior": s.prior} for s in subjects], headings
    )
