"""Find the tables of a LaTeX manuscript, with the numbers that LaTeX would give them."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_uppercase

from lifetest.errors import InputError
from lifetest.files.text import MEGABYTE
from lifetest.importing.readers.printed import (
    PrintedLine,
    PrintedTable,
    Spanned,
    SpanningCell,
    check_size,
    expand_spans,
    is_continued,
)
from lifetest.importing.readers.tex import Cursor, TexNode, parse, text_of
from lifetest.importing.readers.tex_commands import GRIDS, Style
from lifetest.importing.readers.tex_styles import styles_of

# More source in tables than this is refused before it is parsed.
MAX_TABLE_SOURCE = MEGABYTE
_FLOATS = ("table", "table*", "sidewaystable", "sidewaystable*", "wraptable")
_TABLES = "|".join(re.escape(name) for name in (*_FLOATS, *GRIDS) if name != "array")
_UNPRINTED = re.compile(
    r"(?P<kept>\\[\\%])|%[^\n]*|\\iffalse\b.*?(?:\\fi\b|\\else\b|\Z)|\\end\{document\}.*"
    r"|\\begin\{(?P<raw>verbatim|comment|lstlisting)\}.*?(?:\\end\{(?P=raw)\}|\Z)",
    re.DOTALL,
)
_BEGIN = re.compile(rf"\\begin\s*\{{({_TABLES})\}}")
_NUMBERING = re.compile(
    r"\\setcounter\{table\}\{(?P<count>\d{1,4})\}"
    r"|\\addtocounter\{table\}\{(?P<added>-?\d{1,4})\}"
    r"|\\renewcommand\*?\{?\\thetable\}?\{(?P<form>(?:[^{}]|\{[^{}]{0,40}\}){0,60})\}"
    r"|\\(?:input|include|chapter|captionof|(?:number|counter)within\*?\{table)\b"
)


class _Counter:
    """LaTeX's counter of tables.

    It gives no number once something that we do not follow may have changed the count.
    """

    def __init__(self) -> None:
        self._count, self._is_known, self.form = 0, True, r"\arabic{table}"

    def follow(self, source: str) -> None:
        """Apply the commands in this source that change the numbering."""
        for match in _NUMBERING.finditer(source):
            if match["count"]:
                self._count, self._is_known = int(match["count"]), True
            elif match["added"]:
                self._count += int(match["added"])
            elif match["form"]:
                self.form = match["form"]
            else:
                self._is_known = False

    def step(self) -> str:
        """Count a table, and return its number as printed, or empty if that is not known."""
        self._count += 1
        number = self.form.replace("{-}", "-").replace("\\_", "_")
        if self._is_known:
            number = number.replace(r"\arabic{table}", str(self._count))
            number = number.replace(r"\Alph{table}", ascii_uppercase[(self._count - 1) % 26])
        return "" if "\\" in number else number


def read_latex(source: str) -> Iterator[PrintedTable]:
    """The tables of a LaTeX source, each with its number, caption, label and notes."""
    source = _UNPRINTED.sub(lambda match: match["kept"] or "\n" * match[0].count("\n"), source)
    if not _BEGIN.search(source) and "&" in source and "\\\\" in source and "\\begin" not in source:
        # A file for \input may hold nothing but the rows.
        source = rf"\begin{{tabular}}{{}}{source}\end{{tabular}}"
    breaks = [match.start() for match in re.finditer("\n", source)]
    extents = list(_extents(source))
    if sum(end - start for start, end in extents) > MAX_TABLE_SOURCE:
        raise InputError(
            f"its tables take over {MAX_TABLE_SOURCE // MEGABYTE} MB. "
            "Copy the table that you want into a file of its own."
        )
    check_size(sum(source.count("&", start, end) for start, end in extents))
    styles, counter = styles_of(source), _Counter()
    # What the preamble inputs holds definitions, and no table.
    done = max(source.find(r"\begin{document}"), 0)
    counter.follow(re.sub(r"\\input\b", "", source[:done]))
    for start, end in extents:
        if start < done:
            continue
        counter.follow(source[done:start])
        outer_form, done = counter.form, end
        counter.follow(re.sub(r"\\input\b", "", source[start:end]))
        nodes = parse(source[start:end], start)
        yield from _Float(styles, breaks).tables(nodes, counter)
        counter.form = outer_form


def _extents(source: str) -> Iterator[tuple[int, int]]:
    """Where each outermost table environment starts and ends in the source."""
    end = 0
    while begin := _BEGIN.search(source, end):
        depth = 0
        edges = re.compile(rf"\\(begin|end)\s*\{{{re.escape(begin[1])}\}}")
        for edge in edges.finditer(source, begin.start()):
            if not (depth := depth + (1 if edge[1] == "begin" else -1)):
                end = edge.end()
                break
        else:
            line = source.count("\n", 0, begin.start()) + 1
            raise InputError(rf"line {line}: \begin{{{begin[1]}}} has no \end. Add it.")
        yield begin.start(), end


class _Float:
    """Reads one table environment. Its grids are one table, unless it has several captions."""

    def __init__(self, styles: Mapping[str, Style], breaks: Sequence[int]) -> None:
        self._styles, self._breaks = styles, breaks
        self._grids: list[PrintedTable] = []
        self._captions: list[tuple[int, str, bool]] = []
        self._labels: list[str] = []
        self._notes: list[str] = []
        self._is_continued = False

    def tables(self, nodes: Sequence[TexNode], counter: _Counter) -> Iterator[PrintedTable]:
        """A table for each caption in these nodes, numbered by the counter."""
        self._walk(nodes)
        captions = self._captions or [(0, "", False)]
        # A caption stands above its grids, unless the first grid comes before any caption.
        starts = [0, *(at for at, _, _ in captions[:-1])]
        starts = starts if captions[0][0] else [at for at, _, _ in captions]
        ends = [*starts[1:], len(self._grids)]
        for (_, caption, is_numbered), start, end in zip(captions, starts, ends, strict=True):
            lines = [line for grid in self._grids[start:end] for line in grid.lines]
            number = counter.step() if is_numbered and not self._is_continued else ""
            if self._is_continued or is_continued(caption):
                yield PrintedTable(lines, "exact", caption="Continued.", notes=self._notes)
            else:
                label = self._labels[0] if self._labels and len(captions) == 1 else ""
                yield PrintedTable(lines, "exact", number, caption, label, [*self._notes])

    def _walk(self, nodes: Sequence[TexNode]) -> None:
        """Gather the grids, the captions and the notes in these nodes."""
        rest = []
        for node in self._without_captions(nodes):
            if node.kind == "environment" and node.text in GRIDS:
                (body := Cursor(node.children)).skip(GRIDS[node.text])
                content = list(self._without_captions(body.rest(), is_within=True))
                self._grids.append(PrintedTable(self._lines(content), "exact"))
            elif node.kind == "environment" and node.text == "subtable":
                # Its own caption takes a letter, and no number.
                count = len(self._captions)
                self._walk(node.children)
                del self._captions[count:]
            elif _holds_environment(node):
                self._walk(node.children)
            else:
                rest.append(node)
        self._notes.append(text_of(rest, self._styles))

    def _without_captions(
        self, nodes: Sequence[TexNode], is_within: bool = False
    ) -> Iterator[TexNode]:
        """The nodes other than captions and labels, which are recorded."""
        cursor = Cursor(nodes)
        for node in cursor:
            name = node.text if node.kind == "macro" else ""
            self._is_continued |= name == "ContinuedFloat"
            if name == "caption":
                is_numbered = not cursor.star()
                cursor.optional()
                text = text_of(list(self._without_captions(cursor.argument())), self._styles)
                # A long table repeats its caption for the later pages.
                if not (is_within and self._captions):
                    self._captions.append((len(self._grids), text, is_numbered))
            elif name == "label":
                self._labels.append("".join(each.text for each in cursor.argument()))
            else:
                yield node

    def _lines(self, nodes: Sequence[TexNode]) -> list[PrintedLine]:
        """The rows of a grid, with each merged cell in all its places."""
        rows: list[list[list[TexNode]]] = [[[]]]
        cursor = Cursor(nodes)
        for node in cursor:
            if node.kind == "macro" and node.text in ("\\", "tabularnewline", "cr"):
                cursor.skip_row_options()
                rows.append([[]])
            elif (node.kind, node.text) == ("char", "&"):
                rows[-1].append([])
            else:
                rows[-1][-1].append(node)
        boxes = [(self._line_of(row), list(map(self._box, row))) for row in rows]
        # LaTeX wants a cell in each place below a \multirow, so those are filled in afterwards.
        lines = expand_spans((line, [box._replace(height=1) for box in row]) for line, row in boxes)
        _fill_multirows(lines, [row for _, row in boxes if any(box.text for box in row)])
        return lines

    def _line_of(self, row: Sequence[Sequence[TexNode]]) -> int:
        """The source's line of a row: that of its last cell, since rules stand before the first."""
        filled = [node for cell in row for node in cell if not node.text.isspace()]
        return bisect_left(self._breaks, filled[-1].position) + 1 if filled else 0

    def _box(self, nodes: Sequence[TexNode]) -> SpanningCell:
        """A cell's text, with the columns and the rows that it spans."""
        cursor, content, width, height = Cursor(nodes), list[TexNode](), 1, 1
        for node in cursor:
            style = self._styles.get(node.text) if node.kind == "macro" else None
            if style and style.columns:
                given = cursor.arguments(style)
                is_given = style.columns.startswith("#")
                width = _count(text_of(given[int(style.columns[1])]) if is_given else style.columns)
                content += given[style.shown]
                continue
            if node.kind != "macro" or node.text not in ("multicolumn", "multirow"):
                content.append(node)
                continue
            cursor.optional()
            count = _count(text_of(cursor.argument()))
            cursor.optional()
            cursor.argument()
            cursor.optional()
            inner = self._box(cursor.argument())
            content.append(TexNode("char", f" {inner.text} ", node.position))
            is_wide = node.text == "multicolumn"
            width, height = (count, inner.height) if is_wide else (inner.width, count)
        return SpanningCell(text_of(content, self._styles), max(width, 1), height)


def _count(text: str) -> int:
    """The whole number with which a text begins, or else 1."""
    return int(match[0]) if (match := re.match(r"-?\d{1,6}", text)) else 1


def _holds_environment(node: TexNode) -> bool:
    return node.kind == "environment" or any(map(_holds_environment, node.children))


def _fill_multirows(lines: Sequence[PrintedLine], rows: Sequence[Sequence[SpanningCell]]) -> None:
    r"""Copy each \multirow's text to the rows that it spans. A negative height reaches upwards."""
    for index, row in enumerate(rows):
        column = 0
        for box in row:
            top = max(min(index, index + box.height + 1), 0)
            for at in range(top, min(top + abs(box.height), len(lines))) if box.text else ():
                cells = lines[at].cells
                if column < len(cells) and (at == index or not cells[column]):
                    cells[column] = box.text if at == top else Spanned(box.text)
                elif at > index:
                    break
            column += box.width
