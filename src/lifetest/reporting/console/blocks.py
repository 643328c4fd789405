"""Paragraphs and small tables, for a terminal or a notebook."""

import html
import math
from collections.abc import Iterable, Mapping
from typing import Any

Report = Mapping[str, Any]
# A paragraph, or a table whose first row is its header.
Block = str | list[list[str]]


def without_nan(value: Any) -> Any:
    """JSON has neither NaN nor infinity."""
    if isinstance(value, dict):
        return {key: without_nan(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(without_nan, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(blocks: Iterable[Block]) -> str:
    def aligned(table: list[list[str]]) -> str:
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        return "\n".join(
            "  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
            for row in table
        )

    return "\n\n".join(b if isinstance(b, str) else aligned(b) for b in blocks)


def as_html(blocks: Iterable[Block]) -> str:
    def element(block: Block) -> str:
        if isinstance(block, str):
            return "<p>" + html.escape(block).replace("\n", "<br>") + "</p>"
        rows = (
            "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            for tag, row in zip(["th", *["td"] * len(block)], block, strict=False)
        )
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

    return "\n".join(map(element, blocks))
