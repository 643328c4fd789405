"""Read the labels at the start of each printed line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lifetest.importing.matching.forms import Form
from lifetest.importing.matching.tokens import Token
from lifetest.importing.matching.vocabulary import Vocabulary
from lifetest.study.format.cells import NAMES

_USUAL_DECIMALS = 2


class LabelReading(NamedTuple):
    """One way to read a line's first `length` tokens, and the `rows` that have those labels."""

    levels: dict[str, str]
    length: int
    rows: frozenset[int]


class LabelReader:
    """The labels must come in the order of the fields, which the headings above them may change."""

    def __init__(
        self,
        form: Form,
        vocabulary: Vocabulary,
        headings: Sequence[Sequence[Token]],
        is_spaced: bool,
    ) -> None:
        self._vocabulary, self._all = vocabulary, frozenset(range(len(form.targets)))
        self._rows = defaultdict(set)
        for index, target in enumerate(form.targets):
            for fact in zip(form.fields, target.levels, strict=True):
                self._rows[fact].add(index)
        named = _fields_named(vocabulary, headings)
        if is_spaced:
            # Nothing shows how the words of two lines stand to each other.
            named = max((_fields_named(vocabulary, [h]) for h in headings), key=len, default=[])
        # A paper may print a factor that has one level throughout, and so labels no row of ours.
        constants = []
        for field in (name for name in named if name not in (*form.fields, *NAMES)):
            if len(facts := [fact for fact in vocabulary.facts if fact[0] == field]) == 1:
                constants.append(field)
                self._rows[facts[0]] = set(self._all)
        fields = [*constants, *form.fields]
        printed = iter([field for field in named if field in fields])
        self._order = [next(printed) if field in named else field for field in fields]
        self._decimals: int | None = None
        self._leads = {field: form.slots_before(field) for field in form.fields}

    def with_labels_first(self, tokens: list[Token]) -> list[Token]:
        """A number that holds for a whole block may stand before the labels within the block."""
        if not any(self._leads.values()):
            return tokens
        outer = self.readings(tokens, learn=False)[0]
        lead = next((self._leads.get(f, 0) for f in self._order if f not in outer.levels), 0)
        start, end = outer.length, outer.length + lead
        if not (start and lead) or not all(token.is_value for token in tokens[start:end]):
            return tokens
        inner = self.readings([*tokens[:start], *tokens[end:]], learn=False)[0].length + lead
        return [*tokens[:start], *tokens[end:inner], *tokens[start:end], *tokens[inner:]]

    def readings(self, tokens: Sequence[Token], learn: bool) -> list[LabelReading]:
        """Those that take the most tokens, and among them the most fields."""
        found = list(self._extended(tokens, LabelReading({}, 0, self._all), 0))
        best = max((each.length, len(each.levels)) for each in found)
        found = [each for each in found if (each.length, len(each.levels)) == best]
        if learn and self._decimals is None and 0 < best[0] < len(tokens):
            self._decimals = max(_USUAL_DECIMALS, *map(_decimals, tokens[: best[0]]))
        return found

    def _extended(
        self, tokens: Sequence[Token], so_far: LabelReading, depth: int
    ) -> Iterator[LabelReading]:
        yield so_far
        start = so_far.length
        if start == len(tokens) or depth == len(self._order) or self._is_padded(tokens[start]):
            return
        names = list(self._vocabulary.names_from(tokens, start))
        for at, field in enumerate(self._order[depth:], start=depth + 1):
            for end, facts in names:
                for fact in sorted(fact for fact in facts if fact[0] == field):
                    if rows := so_far.rows & self._rows[fact]:
                        longer = LabelReading({**so_far.levels, field: fact[1]}, end, rows)
                        yield from self._extended(tokens, longer, at)
            # A dash may stand for a label that the row lacks.
            is_dash = tokens[start].text.strip("-\N{EN DASH}") == ""
            if is_dash and (rows := so_far.rows & self._rows[field, ""]):
                longer = LabelReading({**so_far.levels, field: ""}, start + 1, rows)
                yield from self._extended(tokens, longer, at)

    def _is_padded(self, token: Token) -> bool:
        """1.0000 is a result and no label, unless the first line's labels are padded too."""
        return (
            self._decimals is not None
            and token.text.endswith("0")
            and _decimals(token) > self._decimals
        )


def _decimals(token: Token) -> int:
    return len(token.text.partition(".")[2]) if token.kind == "number" else 0


def _fields_named(vocabulary: Vocabulary, headings: Sequence[Sequence[Token]]) -> list[str]:
    """From left to right. They stand at the start of a line, before the columns' own headings."""
    found = []
    for tokens in headings:
        start = 0
        while start < len(tokens):
            ends = (
                e for e in range(start + 4, start, -1) if vocabulary.field_named(tokens[start:e])
            )
            end = min(next(ends, start), len(tokens))
            if tokens[start].is_minor or (end == start and vocabulary.meanings([tokens[start]])):
                break
            if end > start:
                found.append((tokens[start].cell, vocabulary.field_named(tokens[start:end])[0]))
            start = max(end, start + 1)
    return list(dict.fromkeys(field for _, field in sorted(found, key=lambda pair: pair[0])))
