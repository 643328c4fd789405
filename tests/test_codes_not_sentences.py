"""No code searches or compares the text of a message, so that any of them may be reworded."""

import ast
import re

import pytest

from lifetest.runner.config import ROOT

SOURCES = sorted((ROOT / "src" / "lifetest").rglob("*.py"))
# Expressions that hold the words of a message, a flag or a reason.
WORDS = re.compile(
    r"(\w+\.)*(message|reason|note|outcome|refusal|ruling)|.+\.flag|REASONS\[.*\]"
    r"|reasons_of\(.*\)|str\((error|refusal)\)|error\.(report|args\[\d\])"
)
SEARCHES = {
    *("startswith", "endswith", "removeprefix", "removesuffix", "replace", "partition", "find"),
    *("match", "fullmatch", "search", "sub", "findall"),
}


def readings_of_messages(source):
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Compare(left, ops, others) if not isinstance(ops[0], ast.Is | ast.IsNot):
                operands = [left, *others]
            case ast.Call(ast.Attribute(owner, name), arguments) if name in SEARCHES:
                operands = [owner, *arguments]
            case _:
                continue
        if any(WORDS.fullmatch(ast.unparse(operand)) for operand in operands):
            yield ast.unparse(node)


def test_no_source_reads_the_words_of_a_message():
    found = {str(path): list(readings_of_messages(path.read_bytes())) for path in SOURCES}
    assert {name: lines for name, lines in found.items() if lines} == {}


@pytest.mark.parametrize(
    "line",
    [
        "reason.startswith('no failure')",
        "'unknown name' in message",
        "re.sub('[0-9]', '', message)",
        "row.note == other",
        "REASONS[code] in texts",
        "'kept' in result.flag",
        "doubt.outcome.replace('kept', 'flagged')",
        "'disk' in str(error)",
    ],
)
def test_the_check_sees_the_usual_ways(line):
    assert list(readings_of_messages(line))
