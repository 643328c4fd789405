"""The text that a piece of TeX prints. pylatexenc finds its tokens, and nothing is expanded."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from pylatexenc import latex2text, latexwalker
from pylatexenc.macrospec import LatexContextDb

from lifetest.errors import InputError
from lifetest.importing.readers.printed import LONGEST_CELL
from lifetest.importing.readers.tex_commands import GRIDS, SCRIPTS, SILENT, SPACES, SYMBOLS, Style

# Deeper braces are taken to be unmatched.
_MAX_DEPTH = 50
_LENGTH = re.compile(r"\s*-?[\d.]*\s*(pt|ex|em|mm|cm|in|bp|\\\w+)\s*")
_NO_STYLES: Mapping[str, Style] = {}


class TexNode(NamedTuple):
    """A token of pylatexenc's, or a `group` or `environment` with its `children`."""

    kind: str
    text: str
    position: int
    children: Sequence["TexNode"] = ()


def parse(source: str, offset: int = 0) -> list[TexNode]:
    """TeX as a tree of nodes, whose positions count from `offset`.

    What is left open runs to the end, and what closes nothing is passed over.
    """
    stack: list[tuple[str, list[TexNode]]] = [("", [])]
    for kind, text, position in _tokens(source):
        if kind in ("brace_open", "begin_environment"):
            children: list[TexNode] = []
            kind = "group" if kind == "brace_open" else "environment"
            stack[-1][1].append(TexNode(kind, text, offset + position, children))
            stack.append((kind, children))
            if len(stack) > _MAX_DEPTH:
                raise InputError(f"its braces nest over {_MAX_DEPTH} deep. Match them.")
        elif kind in ("brace_close", "end_environment"):
            if len(stack) > 1:
                stack.pop()
        else:
            stack[-1][1].append(TexNode(kind, text, offset + position))
    return stack[0][1]


def _tokens(source: str) -> Iterator[tuple[str, str, int]]:
    """The kind, text and position of each token but comments."""
    walker = latexwalker.LatexWalker(source + " ", latex_context=LatexContextDb())
    state, position = walker.make_parsing_state(), 0
    while position < len(source):
        try:
            token = walker.get_token(position, parsing_state=state)
        except latexwalker.LatexWalkerEndOfStream:
            return
        except latexwalker.LatexWalkerParseError:
            position += 1
            continue
        if token.pre_space:
            yield "char", " ", position
        if token.tok != "comment":
            yield token.tok, token.arg, token.pos
        position = max(token.pos + token.len, position + 1)


class Cursor:
    """Walks a list of nodes, taking a command's arguments as it goes."""

    def __init__(self, nodes: Sequence[TexNode]) -> None:
        self._nodes, self._at = nodes, 0

    def __iter__(self) -> Iterator[TexNode]:
        while self._at < len(self._nodes):
            self._at += 1
            yield self._nodes[self._at - 1]

    def rest(self) -> Sequence[TexNode]:
        """The nodes that have not been taken yet."""
        return self._nodes[self._at :]

    def _next(self) -> int:
        """The position of the next node that is no space."""
        at = self._at
        while at < len(self._nodes) and self._nodes[at].text.isspace():
            at += 1
        return at

    def argument(self) -> Sequence[TexNode]:
        """Take a required argument: a group's content, or a single node."""
        if (at := self._next()) == len(self._nodes):
            return ()
        self._at, node = at + 1, self._nodes[at]
        return node.children if node.kind == "group" else [node]

    def arguments(self, style: Style) -> list[Sequence[TexNode]]:
        """Take all the arguments of a command, listed from 1, so that the first entry is empty."""
        return [(), *(self.argument() for _ in range(style.arguments))]

    def skip_length(self) -> None:
        """Pass over a length such as `2pt`, if one comes next."""
        texts = (n.text if n.kind == "char" else "?" for n in self._nodes[self._at : self._at + 20])
        if match := _LENGTH.match("".join(texts)):
            self._at += len(match[0].rstrip())

    def optional(self, brackets: str = "[]", only: re.Pattern[str] | None = None) -> None:
        """Pass over an optional argument in these brackets, if it matches the pattern `only`."""
        at = self._next()
        texts = [n.text if n.kind == "char" else f"\\{n.text}" for n in self._nodes[at : at + 60]]
        if texts[:1] == [brackets[0]] and brackets[1] in texts:
            end = texts.index(brackets[1])
            if not only or only.fullmatch("".join(texts[1:end])):
                self._at = at + end + 1

    def star(self) -> bool:
        """Take a star if one comes next, and say whether it did."""
        is_starred = [node.text for node in self._nodes[self._at : self._at + 1]] == ["*"]
        self._at += is_starred
        return is_starred

    def skip(self, arguments: str) -> None:
        """Pass over a star and these arguments, each written as its opening bracket."""
        if arguments:
            self.star()
        for kind in arguments:
            if kind == "{":
                self.argument()
            else:
                self.optional("[]" if kind == "[" else "()")

    def skip_row_options(self) -> None:
        """Pass over the star and the length after a row's end.

        A bracket that holds no length belongs to the next row.
        """
        self.star()
        self.optional(only=_LENGTH)


def text_of(nodes: Sequence[TexNode], styles: Mapping[str, Style] = _NO_STYLES) -> str:
    """The text that these nodes print.

    `styles` are the document's own commands that only style their argument. Any other unknown
    command stays in the text, since it may print a sign or a digit.
    """
    text = _printed(nodes, styles, False).replace("---", "\N{EM DASH}")
    return " ".join(text.replace("--", "\N{EN DASH}").split())


def _printed(nodes: Sequence[TexNode], styles: Mapping[str, Style], in_math: bool) -> str:
    """The text that these nodes print, before its dashes and spaces are tidied."""
    cursor, pieces = Cursor(nodes), []

    def inner(children: Sequence[TexNode], in_math: bool = False) -> str:
        return _printed(children, styles, in_math)

    for node in cursor:
        if node.kind == "group":
            # Text in a box keeps its spaces, and a space too many splits no sign from its number.
            pieces.append(inner(node.children))
        elif node.kind == "environment":
            (body := Cursor(node.children)).skip(GRIDS.get(node.text, ""))
            pieces.append(f" {inner(body.rest())} ")
        elif node.kind.startswith("mathmode"):
            in_math = not in_math
        elif mark := _script_mark(node):
            pieces.append(f"{mark}{{{inner(cursor.argument(), in_math)}}}")
        elif node.kind != "macro":
            is_idle = in_math and node.text == " " and pieces[-1:] in (["-"], ["+"])
            pieces.append("" if is_idle else " " if node.text in "~&" else node.text)
        elif node.text in SPACES or node.text == "hspace":
            cursor.skip("{" if node.text == "hspace" else "")
            if node.text == "\\":
                cursor.skip_row_options()
            pieces.append(" ")
        elif node.text in SILENT:
            cursor.skip(SILENT[node.text])
        elif style := styles.get(node.text):
            pieces.append(inner(cursor.arguments(style)[style.shown], in_math))
        elif node.text in ("kern", "hskip"):
            cursor.skip_length()
        else:
            pieces.append(_symbol(node.text))
    return "".join(pieces)


def _script_mark(node: TexNode) -> str:
    """`^` or `_` if the node begins a superscript or a subscript, and otherwise empty."""
    if node.kind == "macro":
        return SCRIPTS.get(node.text, "")
    return node.text if node.text in ("^", "_") else ""


@cache
def _symbol(name: str) -> str:
    """The one character that a command prints, or else the command as it is written."""
    spec = _symbols().get_macro_spec(name)
    text = SYMBOLS.get(name) or (spec and spec.simplify_repl)
    return text if isinstance(text, str) and len(text) == 1 else f"\\{name} "


@cache
def _symbols() -> LatexContextDb:
    return latex2text.get_default_latex_context_db()


def without_tex(text: str) -> str:
    r"""Text with any TeX in it replaced by what that prints. A percent sign starts no comment.

    >>> without_tex(r"$\hat{\beta}_1$: 95% & more")
    'β_{1}: 95% & more'
    """
    if len(text) > LONGEST_CELL or ("\\" not in text and "$" not in text):
        return " ".join(text.split())
    return text_of(parse(re.sub(r"(?<!\\)([%&])", r"\\\1", text)))
