"""Tell which of a manuscript's own commands only style their argument."""

import re
from itertools import islice

from lifetest.importing.readers.tex import Cursor, parse, text_of
from lifetest.importing.readers.tex_commands import SILENT, Style

_MOST_DEFINITIONS = 500
_LONGEST_DEFINITION = 300
_DEFINITION = re.compile(
    r"\\(?P<kind>(?:re)?newcommand|providecommand|(?:re)?newrobustcmd|DeclareRobustCommand"
    r"|NewDocumentCommand|def|let)\*?\s{0,9}\{?\\(?P<name>[A-Za-z]+)\}?\s{0,9}"
    r"(?:\[(?P<count>\d)\]|(?P<listed>(?:#\d){1,9}|\{[m ]{0,18}\}(?=\s{0,9}\{))|=)?"
)
_SHOWN = re.compile(r"(?:#(\d)(?: ?(?:\^\{[*†‡]+\}|[*†‡]))?)?")
_COLUMNS = re.compile(r"\s*\{\s*\\multicolumn\s*\{(#\d|\d{1,3})\}")


def styles_of(source: str) -> dict[str, Style]:
    """A command that is defined in two ways has none."""
    styles: dict[str, Style] = {}
    seen: dict[str, Style | None] = {}
    for found in islice(_DEFINITION.finditer(source), _MOST_DEFINITIONS):
        name, body = found["name"], source[found.end() : found.end() + _LONGEST_DEFINITION]
        style = _alias(body) if found["kind"] == "let" else _style(found, body, styles)
        if seen.setdefault(name, style) == style and style is not None:
            styles[name] = style
        else:
            seen[name] = None
            styles.pop(name, None)
    return styles


def _alias(body: str) -> Style | None:
    name = found[1] if (found := re.match(r"\s*\\([A-Za-z]+)", body)) else ""
    if name == "multicolumn":
        return Style(3, 3, "#1")
    return Style() if SILENT.get(name) == "" else None


def _style(found: re.Match[str], body: str, styles: dict[str, Style]) -> Style | None:
    count = int(found["count"] or len(re.findall("[#m]", found["listed"] or "")))
    nodes = Cursor(parse(body))
    content = nodes.argument()
    # With nothing after it, the definition may go on beyond the part that we looked at.
    is_whole = body.lstrip().startswith("{") and (nodes.rest() or len(body) < _LONGEST_DEFINITION)
    shown = _SHOWN.fullmatch(text_of(content, styles))
    columns = spanning[1] if (spanning := _COLUMNS.match(body)) else ""
    used = [int(each or 0) for each in (shown and shown[1], columns.partition("#")[2])]
    return Style(count, used[0], columns) if is_whole and shown and max(used) <= count else None
