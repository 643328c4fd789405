"""The `lifetest` command. Each subcommand imports only what it needs, so that it starts quickly."""

import io
import json
import sys
from collections import Counter
from enum import Enum
from importlib import metadata, resources
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from lifetest.errors import InputError, located
from lifetest.models.catalog import CATALOG

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_TARGETS = ("all", "tables", "figures", "real_data", "diff", "scoreboard", "calibration")
_SHOWN_CONTRADICTIONS = 5


class Decimal(Enum):
    point = "point"
    comma = "comma"


def _print_version(asked: bool) -> None:
    if asked:
        print(f"lifetest {metadata.version('lifetest')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Fit censored life tests, run simulation studies of them, and check published ones."""


@app.command(context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False})
def run(
    arguments: Annotated[
        list[str] | None, Argument(metavar="[STUDY_FOLDER]... [SNAKEMAKE OPTIONS]")
    ] = None,
) -> None:
    """Run studies, and write reports/ in this directory.

    With no folder, it runs the five papers. A paper may be named alone, and a target (tables,
    figures, real_data, diff) may follow. Anything from the first option on goes to Snakemake:

    \b
        lifetest run my-study
        lifetest run my-study tables --cores 4 --config replications=50
    """
    from lifetest.reporting.progress import progress_display
    from lifetest.study.launch import run_workflow

    arguments = arguments or []
    count = next((i for i, word in enumerate(arguments) if word.startswith("-")), len(arguments))
    targets = [w for w in arguments[:count] if w in _TARGETS and not Path(w, "study.yaml").exists()]
    studies = [
        str(Path(w).resolve()) if Path(w).exists() else w
        for w in arguments[:count]
        if w not in targets
    ]
    with progress_display() as show:
        status = run_workflow(studies, [*targets, *arguments[count:]], show)
    raise typer.Exit(status)


@app.command()
def new(folder: Annotated[Path, Argument(help="The study's folder, which is created.")]) -> None:
    """Write a commented study to start from, with the schema that lets editors check it."""
    from lifetest.files.store import write_text
    from lifetest.study.schema import StudyFile

    study = folder / "study.yaml"
    if study.exists():
        raise InputError(f"{study} exists already. Choose another folder.")
    write_text(folder / "study.schema.json", json.dumps(StudyFile.model_json_schema(), indent=2))
    write_text(study, resources.files("lifetest.study").joinpath("starter.yaml").read_text("utf-8"))
    print(f"Wrote {study}. Edit it, then give its folder to `lifetest run`.")


@app.command()
def check(
    file: Annotated[Path, Argument(help="A published.csv, or the same as .xlsx.")],
    replications: Annotated[
        int | None, Option(min=1, help="The number that the paper states.")
    ] = None,
    csv: Annotated[Path | None, Option(help="Write every contradiction to this file.")] = None,
) -> None:
    """Find contradictions within a paper's printed numbers, with no simulation."""
    from lifetest.audit import checks
    from lifetest.study.published import read_published

    _refuse_overwriting(file, csv)
    published = read_published(file)
    stated = {each.cell.key: replications for each in published if replications}
    found = checks.check(published, checks.Context({}, {}, stated))
    print(f"Checked {len(published):,} printed numbers: {len(found):,} contradictions.")
    for name, count in Counter(each.check for each in found).items():
        print(f"\n{checks.CHECKS[name]}: {count}")
        for _, printed, detail in [each for each in found if each.check == name][
            :_SHOWN_CONTRADICTIONS
        ]:
            labels = " ".join(filter(None, printed.cell[:6]))
            print(f"  Table {printed.cell.table}, {labels} = {printed.printed}: {detail}")
        if count > _SHOWN_CONTRADICTIONS:
            print(f"  and {count - _SHOWN_CONTRADICTIONS} more; --csv writes them all")
    if csv:
        checks.write_checks(csv, found)


@app.command()
def fit(
    file: Annotated[
        Path, Argument(help="CSV or .xlsx: time; time,removed; or time,status[,count].")
    ],
    distribution: Annotated[
        list[str] | None,
        Option(
            "--distribution",
            "-d",
            help=f"Repeat it to compare several. One of: {', '.join(CATALOG)}. Default: weibull.",
        ),
    ] = None,
    cdf: Annotated[str | None, Option(help="Your own distribution function of x.")] = None,
    survival: Annotated[str | None, Option(help="Or your own survival function of x.")] = None,
    quantity: Annotated[
        list[str] | None,
        Option(
            "--quantity",
            "-q",
            help="Also estimate this: 'reliability(1000)', mean, or 'name=formula'.",
        ),
    ] = None,
    level: Annotated[float, Option(help="The level of the intervals.")] = 0.95,
    intervals: Annotated[
        str, Option(help="transformed (within each range), profile or wald.")
    ] = "transformed",
    prior: Annotated[
        list[str] | None,
        Option(help="'shape=gamma(2, 1)' for each parameter, or one prior for all."),
    ] = None,
    loss: Annotated[
        list[str] | None, Option(help="squared (default), 'linex(1)' or 'entropy(1)'.")
    ] = None,
    plot: Annotated[
        Path | None, Option(help="Save the fit against Kaplan-Meier: .png, .pdf or .svg.")
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print JSON: a list if there are several fits.")
    ] = False,
    csv: Annotated[Path | None, Option(help="Also write the estimates to this file.")] = None,
    time: Annotated[str, Option(help="The column of times.")] = "time",
    status: Annotated[
        str, Option(help="The column in which 1 is a failure and 0 is censored.")
    ] = "",
    ignore: Annotated[list[str] | None, Option(help="A column to leave out.")] = None,
    decimal: Annotated[Decimal | None, Option(help="The file's decimal mark.")] = None,
) -> None:
    """Fit distributions to one life test, which may be right-censored."""
    from lifetest.analysis.fitting import Request
    from lifetest.api import fit_data
    from lifetest.censoring.data_file import Columns, read_life_data
    from lifetest.files.tables import write_csv
    from lifetest.reporting import fit_text

    _refuse_overwriting(file, csv)
    if plot and plot.suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {plot}: end its name with .png, .pdf or .svg.")
    if loss and not prior:
        raise InputError("--loss is for Bayes estimates. Add --prior.")
    candidates = _distributions(distribution or [], cdf, survival)
    priors = {
        name.strip() or "*": text
        for name, _, text in (each.rpartition("=") for each in prior or [])
    }
    request = Request(quantity or [], level, intervals, priors, loss or ["squared"])
    mark = {Decimal.point: ".", Decimal.comma: ",", None: ""}[decimal]
    fits, refusals = [], []
    with located(file):
        data = read_life_data(file, Columns(time, status, mark, ignore or []))
    for candidate in candidates:
        try:
            fits.append(fit_data(data, candidate, request))
        except InputError as error:
            refusals.append(f"{file}: {candidate.name}: {error}")
    if reports := [each.to_dict() for each in fits]:
        document = reports if len(candidates) > 1 else reports[0]
        print(json.dumps(document, indent=2) if as_json else fit_text.as_text(reports))
        if csv:
            write_csv(csv, fit_text.csv_rows(reports))
        if plot:
            from lifetest.reporting.figures.survival import save_survival_plot

            save_survival_plot(plot, data, {each.distribution.name: each._result for each in fits})
    if refusals:
        raise InputError("\n".join(refusals))


@app.command()
def replay(
    study: Annotated[str, Argument(help="A study's folder, or a paper's name.")],
    scenario: Annotated[str, Argument(help="Enough factors to single it out: 'n=30;r=15'.")],
    replicate: Annotated[int, Argument(help="Its number, from 0.")],
    seed: Annotated[int | None, Option(help="The run's seed, if not the default.")] = None,
    replications: Annotated[int | None, Option(help="The run's size, if not the study's.")] = None,
) -> None:
    """Compute one replicate again, and print its sample and estimates."""
    import numpy as np

    from lifetest.simulation import replay as replaying
    from lifetest.study.run import Run

    given = {"studies": [study], "seed": seed, "replications": replications}
    (planned,) = Run({k: v for k, v in given.items() if v is not None}).studies.values()
    with np.errstate(all="ignore"):
        print(
            *replaying.replay(planned, replaying.find_scenario(planned, scenario), replicate),
            sep="\n",
        )


@app.command()
def clean(yes: Annotated[bool, Option("--yes", help="Delete them.")] = False) -> None:
    """Find the files of this directory's cache that no study uses any more."""
    from lifetest.files.lock import hold_lock
    from lifetest.study import cleaning

    if cleaning.CACHE.is_dir():
        hold_lock()
    files = cleaning.unused_files()
    megabytes = sum(path.stat().st_size for path in files) / 1e6
    print(f"{len(files):,} files in {cleaning.CACHE}/ are unused: {megabytes:,.1f} MB to free.")
    if files and yes:
        cleaning.remove(files)
        print("Deleted them.")
    elif files:
        print("Run `lifetest clean --yes` to delete them.")


def _distributions(names: list[str], cdf: str | None, survival: str | None) -> list[Any]:
    from lifetest.api import Distribution
    from lifetest.models.formula import CONSTANTS, names_in, parse

    listed = dict.fromkeys(name.strip().lower() for each in names for name in each.split(","))
    chosen = list(map(Distribution, listed))
    if formula := cdf or survival:
        with located("--cdf" if cdf else "--survival"):
            parameters = sorted(names_in(parse(formula)) - {"x", *CONSTANTS})
            chosen.append(Distribution(parameters=parameters, cdf=cdf, survival=survival))
    return chosen or [Distribution("weibull")]


def _refuse_overwriting(file: Path, output: Path | None) -> None:
    if output and output.resolve() == file.resolve():
        raise InputError(f"--csv {output}: that is the input file. Choose another name.")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="lifetest")
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}. Check the path and its permissions.")
