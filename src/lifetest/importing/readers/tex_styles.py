"""Tell which of a manuscript's own commands only style their argument."""

import re
from itertools import islice

from lifetest.importing.readers.tex import Cursor, parse, text_of
from lifetest.importing.readers.tex_commands import SILENT, Style

# Only so many definitions are read, and so many characters of each.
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
    """The manuscript's own commands that only style their argument, by name.

    A command that is defined in two ways is left out.
    """
    styles: dict[str, Style] = {}
    seen: dict[str, Style | None] = {}
    for match in islice(_DEFINITION.finditer(source), _MOST_DEFINITIONS):
        name, body = match["name"], source[match.end() : match.end() + _LONGEST_DEFINITION]
        style = _alias(body) if match["kind"] == "let" else _style(match, body, styles)
        if seen.setdefault(name, style) == style and style is not None:
            styles[name] = style
        else:
            seen[name] = None
            styles.pop(name, None)
    return styles


def _alias(body: str) -> Style | None:
    r"""The style of a command that \let makes equal to a known one, if it has one."""
    name = match[1] if (match := re.match(r"\s*\\([A-Za-z]+)", body)) else ""
    if name == "multicolumn":
        return Style(3, 3, "#1")
    return Style() if SILENT.get(name) == "" else None


def _style(match: re.Match[str], body: str, styles: dict[str, Style]) -> Style | None:
    """The style of a defined command, or None if it prints anything but one argument."""
    count = int(match["count"] or len(re.findall("[#m]", match["listed"] or "")))
    nodes = Cursor(parse(body))
    content = nodes.argument()
    # With nothing after it, the definition may go on beyond the part that we looked at.
    is_whole = body.lstrip().startswith("{") and (nodes.rest() or len(body) < _LONGEST_DEFINITION)
    shown = _SHOWN.fullmatch(text_of(content, styles))
    columns = spanning[1] if (spanning := _COLUMNS.match(body)) else ""
    used = [int(each or 0) for each in (shown and shown[1], columns.partition("#")[2])]
    return Style(count, used[0], columns) if is_whole and shown and max(used) <= count else None
