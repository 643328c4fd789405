"""`lifetest import`: read a paper's table into a study's published.csv."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from lifetest.cli.outputs import is_taken
from lifetest.errors import InputError, located, shorten

if TYPE_CHECKING:
    from lifetest.study.layouts.table import Layout
    from lifetest.study.study import Study


def import_table(
    file: Annotated[
        Path | None,
        Argument(help="LaTeX, HTML, JATS, Markdown, .xlsx, CSV, or text pasted from a PDF."),
    ] = None,
    study: Annotated[Path | None, Option(help="The study's folder.")] = None,
    table: Annotated[
        str | None, Option(help="The study's number for it. Without this, list the file's tables.")
    ] = None,
    pick: Annotated[
        int | None, Option(min=1, help="Its place in that list, if its caption has another number.")
    ] = None,
    scale: Annotated[
        list[str] | None,
        Option(help="What takes a statistic to natural units, as in mse=0.01. Repeat for others."),
    ] = None,
    skip_column: Annotated[
        list[int] | None,
        Option(min=1, help="A printed column that the study lacks, counted from 1 at the left."),
    ] = None,
    partial: Annotated[
        bool, Option("--partial", help="Write the rows that fit, even if others do not.")
    ] = False,
    blank: Annotated[
        Path | None,
        Option(help="Write an empty grid of the table to this CSV file, to paste into."),
    ] = None,
) -> None:
    """Read a paper's table into a study's published.csv."""
    from lifetest.importing import messages
    from lifetest.importing.readers import documents

    if blank:
        return _write_blank(blank, file, study, table)
    if file is None:
        raise InputError("no document is given. Name one, as in `lifetest import paper.tex`.")
    with located(file):
        tables = documents.read_tables(file)
    if table is None:
        return print(*messages.listing(tables), sep="\n")

    from lifetest.importing import saving, scales
    from lifetest.importing.matching.match import match_table
    from lifetest.reporting.wording import counted

    loaded, layout = _layout(study, table)
    path, entry = saving.published_path(loaded), layout.entry
    stated = scales.stated_scales(scale or [], layout.cells)
    with located(file):
        printed = documents.choose(tables, entry.number, entry.label, pick)
        printed = documents.without_columns(printed, skip_column or [])
    table_match = match_table(printed, loaded, layout)
    print(f"Read {file}, line {printed.lines[0].number}: {messages.title(printed)}")
    print(f"The study's table {entry.number}: {shorten(entry.caption or '(no caption)')}")
    for line in (
        *messages.columns(table_match),
        *(f"Misfit: {fault}" for fault in table_match.misfits),
    ):
        print(line, flush=True)
    numbers_read = {
        cell: each for cell, each in table_match.values.items() if each.token.kind == "number"
    }
    with located(file):
        if not numbers_read or (table_match.misfits and not partial):
            raise InputError(messages.refusal(table_match, entry.number, bool(numbers_read)))
        if not stated:
            scales.check_unscaled([*table_match.heading_texts, printed.caption, *printed.notes])
    factors = scales.scales_of(numbers_read, stated)
    merge = saving.save(path, entry.number, numbers_read, factors)
    wrote = f"Wrote {counted(len(numbers_read), 'number')} of table {entry.number} to {path}."
    return print(*messages.remarks(table_match, factors), *messages.changes(merge), wrote, sep="\n")


def _layout(folder: Path | None, number: str) -> tuple["Study", "Layout"]:
    """Load a study, and find the layout of its table with this number."""
    from lifetest.runner.config import read_config
    from lifetest.runner.first_answers import first_answer
    from lifetest.study.study import load_study

    if folder is None:
        raise InputError("--table needs the study whose table it is. Add --study FOLDER.")
    recorded = functools.partial(first_answer, read_config({}).seed, None)
    study = load_study(folder.parent if folder.is_file() else folder, recorded)
    layouts = {layout.entry.number.lower(): layout for layout in study.tables}
    if number.lower() not in layouts:
        numbers = ", ".join(layout.entry.number for layout in study.tables)
        raise InputError(
            f"--table {shorten(number)}: the study's tables are {numbers}. "
            "Choose one, or add this one under `tables` in study.yaml."
        )
    return study, layouts[number.lower()]


def _write_blank(path: Path, file: Path | None, folder: Path | None, number: str | None) -> None:
    """Write the empty grid of a study's table, for `--blank`."""
    from lifetest.importing.saving import write_blank

    if file or number is None:
        raise InputError("--blank reads no document. Give it --study and --table, and no more.")
    if is_taken(path):
        raise InputError(f"--blank {path}: it exists already. Choose another name.")
    if path.suffix.lower() != ".csv":
        raise InputError(f"--blank {path}: the grid is CSV. End the name with .csv.")
    write_blank(path, _layout(folder, number)[1])
    print(f"Wrote {path}. Fill it in, keeping the cells as text, then import it.")
