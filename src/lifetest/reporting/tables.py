"""Write a study's tables as CSV and LaTeX."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from lifetest.files.store import write_text
from lifetest.files.tables import write_csv
from lifetest.reporting import latex
from lifetest.reporting.grid import Grid, fill
from lifetest.simulation.results import Result
from lifetest.study.cells import NAMES
from lifetest.study.study import Study


def write_tables(folder: Path, study: Study, results: Sequence[Result]) -> None:
    by_cell = {result.cell: result for result in results}
    names = [f"table{layout.entry.number}" for layout in study.tables]
    for name, layout in zip(names, study.tables, strict=True):
        grid = fill(layout, by_cell)
        write_csv(folder / f"{name}.csv", _csv_rows(grid))
        write_text(folder / f"{name}.tex", latex.table(grid))
    write_text(folder / "all.tex", latex.document(study.title, names))


def _csv_rows(grid: Grid) -> Iterator[list[str]]:
    """One header line and full labels on every row, so that any tool can read the file."""
    is_inset = [column in grid.layout.insets for column in grid.layout.columns]
    header = list(grid.row_fields)
    for column, inset in zip(grid.columns, is_inset, strict=True):
        name = " ".join(
            level if field in NAMES else f"{field}={level}"
            for field, level in zip(grid.column_fields, column, strict=True)
            if level
        )
        header += [f"{name} quantity", name] if inset else [name]
    yield header
    for row, entries in zip(grid.rows, grid.body, strict=True):
        line = list(row)
        for entry, inset in zip(entries, is_inset, strict=True):
            pair = [entry.result.cell.quantity, entry.text] if entry else ["", ""]
            line += pair if inset else pair[1:]
        yield line
