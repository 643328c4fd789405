"""The names by which a paper may call the labels of one table."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from lifetest.errors import located, unknown
from lifetest.importing.matching.synonyms import (
    FIELD_SYNONYMS,
    FILLERS,
    FUNCTIONS,
    RELATIVES,
    SYNONYMS,
)
from lifetest.importing.matching.tokens import Token, key_of
from lifetest.importing.readers.tex import without_tex
from lifetest.measures.registry import MEASURES
from lifetest.models.spec.labels import canonical
from lifetest.reporting.labels import Label, label_of
from lifetest.reporting.tables.frame import TableFrame
from lifetest.study.format.cells import NAMES, Cell, factors_of
from lifetest.study.study import STUDY_FILE, Study

# A field with one of its levels, such as ("method", "mle").
FieldLevel = tuple[str, str]

_CALL = re.compile(r"(\w+)\((.*)\)")
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
_UNMISTAKABLE = ("bias", "mse", "rmse", "length", "coverage")
# In tokens. They bound the search for a name, and for that of a label which the table lacks.
_LONGEST_NAME, _LONGEST_ABSENT_NAME = 40, 12
# So many numbers in a row are results, and no part of a name.
_MOST_NUMBERS_IN_NAME = 8
_FIELDS = [name for name in NAMES if name not in ("scenario", "section", "table")]


def field_levels_of(cell: Cell) -> set[FieldLevel]:
    """All the labels of a cell, with the factors of its scenario."""
    field_levels = {(name, cell.get(name)) for name in _FIELDS} | factors_of(cell.scenario).items()
    return {field_level for field_level in field_levels if field_level[1]}


class Vocabulary:
    """Tells which labels of one table a printed word or phrase may mean.

    A label's own names come before the synonyms that it may share with another.
    """

    def __init__(self, study: Study, frame: TableFrame) -> None:
        self._frame, self._printed_as = frame, study.file.printed_as
        self.field_levels = set[FieldLevel]().union(*map(field_levels_of, frame.layout.cells))
        for fields, keys in ((frame.row_fields, frame.rows), (frame.column_fields, frame.columns)):
            self.field_levels |= {
                field_level
                for key in keys
                for field_level in zip(fields, key, strict=True)
                if field_level[1]
            }
        self._field_names = {field: self._names_of_field(field) for field, _ in self.field_levels}
        self._own = _index(
            (field_level, self._own_names(*field_level)) for field_level in self.field_levels
        )
        self._usual = _index(
            (field_level, self._usual_names(*field_level)) for field_level in self.field_levels
        )
        self._loose = _index(
            (field_level, _loose_names(*field_level)) for field_level in self.field_levels
        )
        for key, field_levels in _index(_with_true_values(study, frame.layout.cells)).items():
            self._usual.setdefault(key, set()).update(field_levels)
        everything = set[FieldLevel]().union(*map(field_levels_of, study.cells))
        _check_printed_as(study, everything)
        everything |= {("statistic", name) for name in MEASURES}
        absent = (
            everything | {("method", name) for name in SYNONYMS["method"]}
        ) - self.field_levels
        self._absent = _index(
            (field_level, self._absent_names(*field_level)) for field_level in absent
        )

    def _names_of_field(self, field: str) -> set[str]:
        names = [field, *_spellings(self._frame.name(field)), *FIELD_SYNONYMS.get(field, ())]
        return set(map(key_of, [*names, *self._printed_as.get(field, ())]))

    def _own_names(self, field: str, level: str) -> Iterator[str]:
        """The keys of a label's names in the study, with those under `printed_as`."""
        names = [level, *_spellings(self._frame.label(field, level)), label_of(field, level).text]
        for key in map(canonical, (level, f"{field}={level}")):
            names += map(without_tex, self._printed_as.get(key, ()))
        yield from self._with_field(field, names)

    def _usual_names(self, field: str, level: str) -> Iterator[str]:
        """The keys of the names that papers commonly give a label."""
        names = [*SYNONYMS.get(field, {}).get(level, ())]
        if call := _CALL.fullmatch(level):
            function, argument = call.groups()
            for letters in (*FUNCTIONS.get(function, ()), function):
                names += [f"{letters}({argument})", letters, f"{letters}(t)", f"{letters}(x)"]
            names += SYNONYMS.get(field, {}).get(function, ())
        elif field not in NAMES and len(self._levels(field)) <= len(_ROMAN):
            names += [roman for at, roman in enumerate(_ROMAN, start=1) if level == str(at)]
            names += [str(_ROMAN.index(level) + 1)] if level in _ROMAN else []
        yield from self._with_field(field, names)

    def _levels(self, field: str) -> list[str]:
        """The levels that a field has in this table."""
        return [level for name, level in self.field_levels if name == field]

    def _with_field(self, field: str, names: Iterable[str]) -> Iterator[str]:
        """The key of each name, alone and after the field's name, as in `Scheme II`."""
        for key in filter(None, map(key_of, names)):
            yield key
            yield from (prefix + key for prefix in self._field_names.get(field, ()))

    def _absent_names(self, field: str, level: str) -> list[str]:
        """The keys of the unmistakable names of a label that this table lacks."""
        if field in ("quantity", "statistic", "method"):
            usual = (
                SYNONYMS[field][level] if field == "statistic" and level in _UNMISTAKABLE else ()
            )
            return list(map(key_of, (level, label_of(field, level).text, *usual)))
        return [] if field in NAMES else [key_of(f"{field} {level}")]

    def field_named(self, tokens: Sequence[Token]) -> list[str]:
        """The fields, such as n or the method, that these tokens name together."""
        key = "".join(token.key for token in tokens)
        fields = sorted(field for field, names in self._field_names.items() if key in names)
        # T and t are different factors.
        return [f for f in fields if f == "".join(token.text for token in tokens)] or fields

    def meanings(self, tokens: Sequence[Token], loosely: bool = False) -> set[FieldLevel]:
        """The labels that these tokens may name together.

        A heading is read `loosely`, since it may only hint.
        """
        keys = ["".join(token.key for token in tokens)]
        is_level = len(tokens) > 1 and tokens[0].is_minor and self.field_named(tokens[:1])
        if not is_level and any(token.is_minor for token in tokens):
            keys.append("".join(token.key for token in tokens if not token.is_minor))
        for key in keys:
            meant = self._own.get(key, set())
            taken = set() if loosely else {field for field, _ in meant}
            meant = meant | {
                field_level
                for field_level in self._usual.get(key, ())
                if field_level[0] not in taken
            }
            if loosely and (len(tokens) > 1 or tokens[0].kind == "word"):
                meant |= self._loose.get(key, set())
            if meant:
                return meant
        return set()

    def names_from(
        self, tokens: Sequence[Token], start: int, loosely: bool = False
    ) -> Iterator[tuple[int, set[FieldLevel]]]:
        """Where each name that starts there ends, and its meanings. None leaves its cell."""
        for end in range(start + 1, min(start + _LONGEST_NAME, len(tokens)) + 1):
            if tokens[end - 1].cell != tokens[start].cell:
                return
            first = end - _MOST_NUMBERS_IN_NAME
            if first > start and all(token.is_value for token in tokens[first:end]):
                return
            if meant := self.meanings(tokens[start:end], loosely):
                yield end, meant

    def phrases(
        self, tokens: Sequence[Token], loosely: bool = False
    ) -> list[set[FieldLevel]] | None:
        """The meanings of each name in turn, if the tokens are nothing but names."""
        best: dict[int, list[set[FieldLevel]]] = {len(tokens): []}
        for start in reversed(range(len(tokens))):
            if loosely and tokens[start].key in FILLERS and start + 1 in best:
                best[start] = best[start + 1]
            for end, meant in self.names_from(tokens, start, loosely):
                if end in best:
                    best[start] = [meant, *best[end]]
        return best.get(0)

    def hints(self, tokens: Sequence[Token]) -> list[set[FieldLevel]]:
        """The methods that a heading names among words that we do not know."""
        methods = {
            field_level
            for start, token in enumerate(tokens)
            if token.kind == "word" and not (start and tokens[start - 1].key == "non")
            for _, field_levels in self.names_from(tokens, start, loosely=True)
            for field_level in field_levels
            if field_level[0] == "method"
        }
        return [methods] if methods else []

    def names_absent_label(self, tokens: Sequence[Token]) -> bool:
        """Whether the tokens surely name a label that this table lacks."""
        if self.phrases(tokens, loosely=True) is not None or self.field_named(tokens):
            return False
        is_level = len(tokens) == 2 and tokens[0].is_minor and tokens[1].kind == "number"
        if is_level and tokens[0].text in self._frame.column_fields:
            return True
        return any(
            "".join(token.key for token in tokens[start:end]) in self._absent
            and self.phrases(tokens[:start], loosely=True) is not None
            and self.phrases(tokens[end:], loosely=True) is not None
            for start, end in combinations(range(min(len(tokens), _LONGEST_ABSENT_NAME) + 1), 2)
        )


def _index(names: Iterable[tuple[FieldLevel, Iterable[str]]]) -> dict[str, set[FieldLevel]]:
    """The labels that each key may mean."""
    index = defaultdict(set)
    for field_level, keys in names:
        for key in filter(None, keys):
            index[key].add(field_level)
    return dict(index)


def _spellings(label: Label) -> list[str]:
    """A label as plain text, and as its TeX would print."""
    return [label.text, "".join(without_tex(f"${run.tex}$") or run.text for run in label.parts)]


def _loose_names(field: str, level: str) -> Iterator[str]:
    """The keys of names that only hint at a label, as `MLE` does over a Wald interval."""
    if field == "method" and (relative := RELATIVES.get(level)):
        yield from map(key_of, (relative, *SYNONYMS[field][relative]))
    # A heading such as c = -1 gives only the argument, under a letter of the paper's choice.
    if call := _CALL.fullmatch(level):
        yield from map(key_of, call[2].split(";"))


def _with_true_values(
    study: Study, cells: Iterable[Cell]
) -> Iterator[tuple[FieldLevel, list[str]]]:
    """The key of each parameter with its true value, as in `α (0.5)` or `α = 0.5`."""
    for scenario in {
        study.scenario_of[cell].label: study.scenario_of[cell] for cell in cells
    }.values():
        for name, value in zip(scenario.distribution["parameters"], scenario.truth, strict=False):
            yield ("quantity", name), [key_of(f"{name} ({value:g})")]


def _check_printed_as(study: Study, field_levels: set[FieldLevel]) -> None:
    """Refuse a key of `printed_as` that is no label of the study."""
    known = {
        canonical(text)
        for field, level in field_levels
        for text in (field, level, f"{field}={level}")
    }
    with located(study.folder / STUDY_FILE), located("printed_as"):
        for key in study.file.printed_as:
            if key not in known:
                raise unknown("label", key, sorted(known))
