"""What `lifetest import` tells the user."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from lifetest.errors import shorten
from lifetest.importing.matching.match import TableMatch
from lifetest.importing.readers.printed import PrintedTable
from lifetest.importing.saving import Merge
from lifetest.reporting.wording import counted
from lifetest.study.format.cells import Cell
from lifetest.study.format.published import Published

_MOST_GAPS_SHOWN = _MOST_KEPT_SHOWN = 10


def title(table: PrintedTable) -> str:
    """A printed table's number, label and caption, on one line."""
    name = f"Table {table.number}" if table.number else "(no number)"
    return " ".join(
        filter(None, [name, table.label and f"[{table.label}]", shorten(table.caption)])
    )


def listing(tables: Sequence[PrintedTable]) -> Iterator[str]:
    """The lines that list a document's tables, each with its number for `--pick`."""
    yield "pick   line   rows  columns  caption"
    for pick, table in enumerate(tables, start=1):
        width = "" if table.columns == "spaced" else table.width
        yield f"{pick:4} {table.lines[0].number:6} {len(table.lines):6} {width:>8}  {title(table)}"


def columns(table_match: TableMatch) -> Iterator[str]:
    """The lines that say what each printed column was taken for.

    A part whose columns are those of the part before is not shown again.
    """
    for _, (part, *_) in groupby(
        table_match.columns, lambda each: [pair[1] for pair in each.meanings]
    ):
        yield f"From line {part.line}, the numbers of a row were taken for:"
        width = max(len(heading) for heading, _ in part.meanings)
        for at, (heading, meaning) in enumerate(part.meanings, start=1):
            yield f"{at:4}  {heading:{width}}{'  ->  ' * bool(width)}{meaning}"
        if part.unseen:
            labels = shorten(", ".join(map("=".join, part.unseen)), 200)
            yield f"Check these, which were placed by their order and by no heading: {labels}."


def refusal(table_match: TableMatch, number: str, has_numbers: bool) -> str:
    """Why nothing was written of the study's table `number`, and what to try.

    `has_numbers` is whether any matched cell holds a number, so that --partial would help.
    """
    if not table_match.misfits:
        return "the table holds no number, so nothing was written. Fill it in."
    remedies = ["Mend the text, or the study's `rows` and `columns`."]
    if any("label" in fault or ": the heading" in fault for fault in table_match.misfits):
        remedies.append("Put the paper's own labels under `printed_as`, as in {mle: ML}.")
    if has_numbers:
        remedies.append("--partial writes the rows that fit.")
    return (
        f"it does not fit the study's table {number}, so nothing was written. {' '.join(remedies)}"
    )


def remarks(table_match: TableMatch, scales: Mapping[Cell, float]) -> Iterator[str]:
    """The lines that say which numbers were scaled, and which cells had no number."""
    scaled = Counter((cell.statistic, scale) for cell, scale in scales.items() if scale != 1)
    for (statistic, scale), count in scaled.items():
        yield f"{counted(count, 'number')} of {statistic} got the scale {scale:g}."
    gaps = [each for each in table_match.values.values() if each.token.kind == "gap"]
    if gaps:
        shown = list(dict.fromkeys(f"'{gap.token.text}' on line {gap.line}" for gap in gaps))
        more = ", and more" * (len(shown) > _MOST_GAPS_SHOWN)
        yield (
            f"Left out, for want of a number: {counted(len(gaps), 'cell')} "
            f"({', '.join(shown[:_MOST_GAPS_SHOWN])}{more})."
        )


def changes(merge: Merge) -> Iterator[str]:
    """The lines that say what became of the table's earlier rows, with every replaced number."""
    if merge.kept:
        yield f"Kept {counted(len(merge.kept), 'row')} for which the document gave no number:"
        yield from (_row(each, _number(each)) for each in merge.kept[:_MOST_KEPT_SHOWN])
        if (more := len(merge.kept) - _MOST_KEPT_SHOWN) > 0:
            yield f"  and {more:,} more"
    if merge.replaced:
        yield f"Replaced {counted(len(merge.replaced), 'number')}:"
        yield from (_row(old, f"{_number(old)} -> {_number(new)}") for old, new in merge.replaced)
    if merge.copy:
        yield f"The file as it was is saved as {merge.copy}."


def _row(row: Published, numbers: str) -> str:
    note = f" (note: {shorten(' '.join(row.note.split()))})" if row.note else ""
    return f"  {' '.join(filter(None, row.cell.identity))}: {numbers}{note}"


def _number(row: Published) -> str:
    return row.printed if row.scale == 1 else f"{row.printed} at the scale {row.scale:g}"
