"""Find the tables of HTML and of JATS. No entity is expanded, and nothing is fetched."""

import re
from collections.abc import Iterator
from html.entities import html5
from itertools import islice
from typing import Any

from lxml import etree

from lifetest.errors import InputError
from lifetest.importing.readers.printed import (
    PrintedTable,
    SpanningCell,
    caption_of,
    check_size,
    expand_spans,
)
from lifetest.importing.readers.tex import without_tex

_UNPRINTED = {"script", "style", "template", "annotation", "annotation-xml", "mphantom"}
_STRUCK = {"del", "s", "strike"}
_PICTURES = {"img", "svg", "graphic", "inline-graphic"}
_BREAKS = {"br", "break", "p", "div", "li", "td", "th", "button", "title", "label", "mtd", "mspace"}
_SCRIPTS = {"sub": "_", "sup": "^"}
_MATH_SCRIPTS = {"msub": "_", "msup": "^", "msubsup": "_^", "mover": " "}
# These match an element's style and classes.
_HIDDEN = re.compile(
    r"display:\s*none|visibility:\s*hidden|\b(sr-only|visually-?hidden|katex-html)\b"
)
_RAISED = re.compile(r"vertical-align:\s*super|(?<!\S)(sup|superscript)(?!\S)")
_RAISING_RULE = re.compile(r"\.([\w-]{1,40})\s{0,9}\{[^{}]{0,500}?vertical-align:\s{0,9}super")
# Our own pages hold a cell's three views and its verdict. They open on the first view.
_OTHER_VIEWS = (
    "//table[@class='numbers']//button/*[@class='printed' or @class='difference' or @role='img']"
)
# A caption outside the table is looked for so many elements before it, and levels above it.
_NEIGHBOURS = 3


def read_html(source: str, first_line: int = 1) -> Iterator[PrintedTable]:
    """The tables of an HTML page, whose source starts on the file's line `first_line`."""
    if len(re.findall(r"<table[\s>]", source, re.I)) > len(re.findall(r"</table\b", source, re.I)):
        raise InputError("a <table> has no </table>, so the file may be cut short. Save it again.")
    if (root := _html(source)) is not None:
        for view in root.xpath(_OTHER_VIEWS):
            view.set("hidden", "")
        raising = set(_RAISING_RULE.findall("".join(root.xpath("//style/text()"))))
        for span in root.iter("span") if raising else ():
            if raising.intersection(span.get("class", "").split()):
                span.tag = "sup"
        yield from _tables(root, first_line - 1)


def html_text(source: str) -> str:
    """The text that a piece of HTML shows."""
    return "" if (root := _html(source)) is None else _text(root)


def _html(source: str) -> Any:
    """The root element of a page, or None if it is empty."""
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    return etree.fromstring(source.encode(errors="replace") or b" ", parser)


def read_jats(source: str) -> Iterator[PrintedTable]:
    """The tables of an article in JATS, the XML of journals."""
    # An excerpt lacks the declarations of its prefixes, which is the one error that we let pass.
    parser = etree.XMLParser(
        encoding="utf-8", recover=True, resolve_entities=False, remove_comments=True
    )
    source = re.sub(r"&([A-Za-z_][\w.-]{0,40});", _character, source)
    try:
        root = etree.fromstring(source.encode(errors="replace"), parser)
    except etree.XMLSyntaxError:
        root = None
    faults = [each for each in parser.error_log.filter_from_errors() if "NS_" not in each.type_name]
    if faults or root is None:
        where = f"line {faults[0].line}: {faults[0].message.strip()}" if faults else "it is empty"
        raise InputError(f"this is not well-formed XML ({where}). Download it again.")
    yield from _tables(root, 0)


def _character(entity: re.Match[str]) -> str:
    """A named entity as numeric references, which need no declaration."""
    text = html5.get(f"{entity[1]};", entity[0])
    return "".join(f"&#{ord(character)};" for character in text)


def _name(element: Any) -> str:
    """An element's tag without its namespace. What is no element counts as an unprinted script."""
    return re.split(r"[}:]", element.tag)[-1].lower() if isinstance(element.tag, str) else "script"


def _children(element: Any, *names: str) -> list[Any]:
    return [child for child in element if _name(child) in names]


def _tables(root: Any, lines_before: int) -> Iterator[PrintedTable]:
    check_size(sum(1 for _ in root.iter("{*}td", "{*}th")))
    for table in root.iter("{*}table"):
        # A table round another only arranges the page.
        if next(table.iterdescendants("{*}table"), None) is not None:
            continue
        groups = [*_children(table, "thead"), table, *_children(table, "tbody")]
        lines = []
        for group in (*groups, *_children(table, "tfoot")):
            lines += expand_spans(
                (lines_before + (row.sourceline or 0), list(map(_box, _children(row, "td", "th"))))
                for row in _children(group, "tr")
            )
        number, caption, notes = _caption(table)
        yield PrintedTable(lines, "exact", number, caption, notes=notes)


def _box(cell: Any) -> SpanningCell:
    """A cell's text, with the columns and the rows that it spans."""

    def span(name: str) -> int:
        match = re.match(r"\s*([0-9]{1,6})", cell.get(name, ""))
        return int(match[1]) if match else 1

    # A rowspan of 0 reaches the end of its group.
    return SpanningCell(_text(cell), span("colspan") or 1, span("rowspan") or 10**6)


def _caption(table: Any) -> tuple[str, str, list[str]]:
    """A table's number, caption and notes."""
    wraps = (each for each in table.iterancestors() if _name(each) in ("table-wrap", "figure"))
    wrap = next(wraps, None)
    captions = _children(table, "caption")
    if wrap is not None:
        captions = _children(wrap, "label", "caption", "figcaption") or captions
    stated = " ".join(map(_text, captions)) or table.get("aria-label", "")
    after = _children(wrap, "table-wrap-foot") if wrap is not None else []
    notes = [_text(each) for each in after or islice(table.itersiblings("p"), 1)]
    if stated:
        is_bare = (
            bool(captions)
            and _name(captions[0]) == "label"
            and not stated.lower().startswith("tab")
        )
        return *(caption_of(f"Table {stated}" if is_bare else stated) or ("", stated)), notes
    for level in (table, *islice(table.iterancestors(), _NEIGHBOURS)):
        for before in islice(level.itersiblings(preceding=True), _NEIGHBOURS):
            if next(before.iter("{*}table"), None) is not None:
                return "", "", notes
            if caption := caption_of(_text(before)):
                # Under the last table, it may be that table's caption.
                is_own = not _captions_stand_below(level)
                return *(caption if is_own else ("", "")), notes
    return "", "", notes


def _captions_stand_below(level: Any) -> bool:
    """Whether the first table among an element's siblings has no caption above it."""
    for sibling in islice(level.getparent(), 1000):
        if next(sibling.iter("{*}table"), None) is not None:
            return True
        if caption_of(_text(sibling)):
            return False
    return False


def _text(element: Any) -> str:
    """The text that an element shows, with any TeX in it resolved."""
    return without_tex(_written(element))


def _written(element: Any) -> str:
    """The text that an element shows, with its scripts as `_{1}` and `^{a}`."""
    name, look = _name(element), f"{element.get('style', '')} {element.get('class', '')}"
    if name in _UNPRINTED | _STRUCK or "hidden" in element.attrib or _HIDDEN.search(look):
        return ""
    if name in _PICTURES:
        # It may show a sign, so it must not pass for nothing.
        return element.get("alt") or "\N{OBJECT REPLACEMENT CHARACTER}"
    if name == "alternatives":
        texts = _children(element, "math") or _children(element, "tex-math") or element
        return "".join(map(_written, texts[:1]))
    if name == "tex-math":
        return (element.text or "").rpartition(r"\begin{document}")[2].split(r"\end{document}")[0]
    if name == "math" or name in _MATH_SCRIPTS:
        return _mathematics(element)
    inner = (element.text or "") + "".join(_written(each) + (each.tail or "") for each in element)
    if mark := "^" if name == "span" and _RAISED.search(look) else _SCRIPTS.get(name):
        return f"{mark}{{{inner.strip()}}}" if inner.strip() else ""
    if name == "xref" or (name == "a" and "href" in element.attrib):
        # A link from a number to its footnote must not add a digit to it.
        return f"^{{{inner}}}" if len(inner) < 3 else inner
    return f" {inner} " if name in _BREAKS else inner


def _mathematics(element: Any) -> str:
    """The text of MathML, in which white space between the elements means nothing."""
    name = _name(element)
    if name in _UNPRINTED:
        return ""
    parts = list(map(_mathematics, element))
    if name in _MATH_SCRIPTS:
        scripts = zip(_MATH_SCRIPTS[name].strip(), parts[1:], strict=False)
        return "".join([*parts[:1], *(f"{mark}{{{part}}}" for mark, part in scripts)])
    if name == "mfrac":
        return "\N{FRACTION SLASH}".join(parts)
    return (element.text or "").strip() + "".join(parts) + " " * (name in _BREAKS)
