"""Divide a printed table into parts, each with headings of its own above its rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile, zip_longest
from typing import NamedTuple

from lifetest.importing.matching.arrangements import Arrangement
from lifetest.importing.matching.row_labels import LabelReader, LabelReading
from lifetest.importing.matching.tokens import Token, decimal_mark, tokens_of
from lifetest.importing.matching.vocabulary import Vocabulary
from lifetest.importing.readers.printed import PrintedLine, PrintedTable, Spanned

# The names of the rows' fields are looked for in so many first lines.
_HEADING_LINES = 10
# A PDF's text may give the raised letters of a row a line of their own.
_MARKS = re.compile(r"(?=.*\b([a-g])\b.*\b\1\b)[a-g*†]([ ,][a-g*†])+")
_ENTRY = re.compile(r"(?:[(\[][^()\[\]]{0,60}[)\]]|\S)+")


class BodyLine(NamedTuple):
    """A printed line of results, split into its labels and the rest.

    printed: the line as it stands.
    readings: the best ways to read its labels.
    rest: the tokens after the labels.
    edge: the printed column of the last label, or -1.
    has_stray_label: whether a word that is no label stands before its numbers.
    """

    printed: PrintedLine
    readings: list[LabelReading]
    rest: list[Token]
    edge: int
    has_stray_label: bool


@dataclass
class TablePart:
    """Lines of headings and the lines of results below them. `mark` is the decimal mark."""

    mark: str
    headings: list[PrintedLine] = field(default_factory=list)
    body: list[BodyLine] = field(default_factory=list)


def with_tall_rows_split(table: PrintedTable) -> PrintedTable:
    """The table with each row split up that stands for several.

    Such a row has an entry for each in its cells, as in `a b` beside `0.1 0.2`.
    """
    return replace(table, lines=[each for line in table.lines for each in _split(line)])


def _split(line: PrintedLine) -> Iterator[PrintedLine]:
    cells = [[] if isinstance(cell, Spanned) else _ENTRY.findall(cell) for cell in line.cells]
    heights = {len(entries) for entries in cells} - {0, 1}
    if len(heights) != 1 or len(cells) == 1 or not _are_results(tokens_of(line.cells)):
        yield line
        return
    for entries in zip_longest(*cells, fillvalue=""):
        yield PrintedLine(line.number, list(entries))


def parts_of(
    table: PrintedTable, arrangement: Arrangement, vocabulary: Vocabulary
) -> Iterator[TablePart]:
    """Divide a table wherever headings follow results. A last part of notes has no body."""
    mark = decimal_mark(cell for line in table.lines for cell in line.cells)
    is_spaced = table.columns == "spaced"
    lines = [(line, tokens_of(line.cells, mark, is_spaced)) for line in table.lines]
    top = [tokens for _, tokens in lines[:_HEADING_LINES] if not _are_results(tokens)]
    reader = LabelReader(arrangement, vocabulary, top, is_spaced)
    part, carried = TablePart(mark), list[Token]()
    for line, tokens in lines:
        # A lone dash is what is left of a rule.
        if not tokens or (len(tokens) == 1 and not tokens[0].text.strip("-\N{EN DASH}")):
            continue
        if is_spaced and _MARKS.fullmatch(line.cells[0]):
            continue
        is_wordy, tokens = not _are_results(tokens), reader.with_labels_first(tokens)
        readings = reader.readings([*carried, *tokens], learn=not is_wordy)
        length = readings[0].length - len(carried)
        if length <= 0 and ((alone := reader.readings(tokens, not is_wordy))[0].length or length):
            readings, length = alone, alone[0].length
        rest = tokens[length:]
        if not rest and arrangement.fields and arrangement.fields[-1] not in readings[0].levels:
            # A line of outer labels, such as n = 30, heads the rows below it.
            carried = [token._replace(cell=-1 - token.cell) for token in (*carried, *tokens)]
        elif _is_heading(tokens, length, vocabulary, part):
            if part.body:
                yield part
                part = TablePart(mark)
            part.headings.append(line)
        else:
            edge = tokens[length - 1].cell if length else -1
            # The first number may have its quantity's name before it.
            words = list(takewhile(lambda token: not token.is_value, rest))
            is_stray = bool(words) and not (
                any(arrangement.frame.named) and vocabulary.phrases(words)
            )
            part.body.append(BodyLine(line, readings, rest, edge, is_stray))
            carried = []
    yield part


def _are_results(tokens: Sequence[Token]) -> bool:
    """Whether a line is mostly values. The number of `Prior 1` or of `95% CI` is none."""
    wordy = {token.cell for token in tokens if token.kind == "word"}
    values = [
        token
        for token in tokens
        if token.is_value and (token.cell not in wordy or not token.text.isdigit())
    ]
    words = sum(token.kind == "word" and not token.is_minor for token in tokens)
    return any(token.kind == "number" for token in values) and 2 * len(values) >= words


def _is_heading(
    tokens: Sequence[Token], length: int, vocabulary: Vocabulary, part: TablePart
) -> bool:
    """Whether a line, whose first `length` tokens are labels, is one of headings."""
    rest = tokens[length:]
    if length and (not rest or rest[0].is_value or _are_results(rest)):
        return False
    if not _are_results(tokens):
        return not (part.body and all(token.kind == "gap" for token in tokens))
    if part.body:
        return False
    # Above the rows, numbers may be a factor's levels, count the columns, or have strayed there.
    values = [token for token in tokens if token.is_value and token.kind == "number"]
    are_levels = all(vocabulary.meanings([token]) for token in values)
    are_counted = [token.text for token in values] == [str(n + 1) for n in range(len(tokens))]
    return are_levels or are_counted or (len(values) == 1 and len(tokens) > 2)
