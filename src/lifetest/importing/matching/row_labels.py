"""Read the labels at the start of each printed line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lifetest.importing.matching.arrangements import Arrangement
from lifetest.importing.matching.tokens import Token
from lifetest.importing.matching.vocabulary import Vocabulary
from lifetest.study.format.cells import NAMES

# A label such as 0.50 may have so many decimals, where 1.0000 is a result.
_USUAL_DECIMALS = 2
# In tokens, for a field's name in a heading.
_LONGEST_FIELD_NAME = 4


class LabelReading(NamedTuple):
    """One way to read a line's first `length` tokens, and the `rows` that have those labels."""

    levels: dict[str, str]
    length: int
    rows: frozenset[int]


class LabelReader:
    """Reads the labels at the start of a line as levels of the layout's fields.

    They must come in the order of the fields, which the headings above them may change.
    """

    def __init__(
        self,
        arrangement: Arrangement,
        vocabulary: Vocabulary,
        headings: Sequence[Sequence[Token]],
        is_spaced: bool,
    ) -> None:
        self._vocabulary, self._all = vocabulary, frozenset(range(len(arrangement.expected_lines)))
        self._rows = defaultdict(set)
        for index, expected in enumerate(arrangement.expected_lines):
            for field_level in zip(arrangement.fields, expected.levels, strict=True):
                self._rows[field_level].add(index)
        named = _fields_named(vocabulary, headings)
        if is_spaced:
            # Nothing shows how the words of two lines stand to each other.
            named = max((_fields_named(vocabulary, [h]) for h in headings), key=len, default=[])
        # A paper may print a factor that has one level throughout, and so labels no row of ours.
        constants = []
        for field in (name for name in named if name not in (*arrangement.fields, *NAMES)):
            if (
                len(
                    field_levels := [
                        field_level
                        for field_level in vocabulary.field_levels
                        if field_level[0] == field
                    ]
                )
                == 1
            ):
                constants.append(field)
                self._rows[field_levels[0]] = set(self._all)
        fields = [*constants, *arrangement.fields]
        printed = iter([field for field in named if field in fields])
        self._order = [next(printed) if field in named else field for field in fields]
        self._decimals: int | None = None
        self._leads = {field: arrangement.slots_before(field) for field in arrangement.fields}

    def with_labels_first(self, tokens: list[Token]) -> list[Token]:
        """A line's tokens, with all its labels moved before its numbers.

        A number that holds for a whole block may stand before the labels within the block.
        """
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
        """The readings of a line's labels that take the most tokens, then the most fields.

        With `learn`, the first line of results sets how many decimals a label may have.
        """
        candidates = list(self._extended(tokens, LabelReading({}, 0, self._all), 0))
        best = max((each.length, len(each.levels)) for each in candidates)
        candidates = [each for each in candidates if (each.length, len(each.levels)) == best]
        if learn and self._decimals is None and 0 < best[0] < len(tokens):
            self._decimals = max(_USUAL_DECIMALS, *map(_decimals, tokens[: best[0]]))
        return candidates

    def _extended(
        self, tokens: Sequence[Token], so_far: LabelReading, depth: int
    ) -> Iterator[LabelReading]:
        """A reading, and all that continue it with the fields from `depth` on."""
        yield so_far
        start = so_far.length
        if start == len(tokens) or depth == len(self._order) or self._is_padded(tokens[start]):
            return
        names = list(self._vocabulary.names_from(tokens, start))
        for at, field in enumerate(self._order[depth:], start=depth + 1):
            for end, field_levels in names:
                for field_level in sorted(
                    field_level for field_level in field_levels if field_level[0] == field
                ):
                    if rows := so_far.rows & self._rows[field_level]:
                        longer = LabelReading({**so_far.levels, field: field_level[1]}, end, rows)
                        yield from self._extended(tokens, longer, at)
            # A dash may stand for a label that the row lacks.
            is_dash = tokens[start].text.strip("-\N{EN DASH}") == ""
            if is_dash and (rows := so_far.rows & self._rows[field, ""]):
                longer = LabelReading({**so_far.levels, field: ""}, start + 1, rows)
                yield from self._extended(tokens, longer, at)

    def _is_padded(self, token: Token) -> bool:
        """Whether a number has more trailing zeros than the labels have, as 1.0000 does."""
        return (
            self._decimals is not None
            and token.text.endswith("0")
            and _decimals(token) > self._decimals
        )


def _decimals(token: Token) -> int:
    return len(token.text.partition(".")[2]) if token.kind == "number" else 0


def _fields_named(vocabulary: Vocabulary, headings: Sequence[Sequence[Token]]) -> list[str]:
    """The fields that the headings name, from left to right.

    They stand at the start of a line, before the columns' own headings.
    """
    named = []
    for tokens in headings:
        start = 0
        while start < len(tokens):
            ends = (
                e
                for e in range(start + _LONGEST_FIELD_NAME, start, -1)
                if vocabulary.field_named(tokens[start:e])
            )
            end = min(next(ends, start), len(tokens))
            if tokens[start].is_minor or (end == start and vocabulary.meanings([tokens[start]])):
                break
            if end > start:
                named.append((tokens[start].cell, vocabulary.field_named(tokens[start:end])[0]))
            start = max(end, start + 1)
    return list(dict.fromkeys(field for _, field in sorted(named, key=lambda pair: pair[0])))
