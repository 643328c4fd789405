"""The HTML page of one study: its audit, tables, figures and design."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from lifetest.audit.checks import CHECKS
from lifetest.methods.registry import method_named
from lifetest.reporting.csv_reports import read_report
from lifetest.reporting.figures.gallery import study_figures
from lifetest.reporting.pages import design
from lifetest.reporting.pages.details import TERMS
from lifetest.reporting.pages.failures import failure_counts
from lifetest.reporting.pages.page_tables import PageTables
from lifetest.reporting.pages.plans import plan_tables
from lifetest.reporting.pages.render import render
from lifetest.reporting.pages.study_audit import audit_of
from lifetest.reporting.tables.data_tables import data_tables
from lifetest.runner.planned_study import PlannedStudy
from lifetest.simulation.results import Result, collect_results
from lifetest.study.format.cells import Cell


def _chains(results: Mapping[Cell, Result]) -> Iterator[tuple[Cell, list[float | None]]]:
    """For each real-data chain and quantity: diagnostics, then its summaries and the exact ones."""
    labels = {(each.cell.scenario, each.method): each.cell.method for each in results.values()}
    for cell, result in results.items():
        if cell.statistic == "rhat":
            wanted = [
                cell._replace(quantity="chain", statistic="acceptance"),
                cell._replace(statistic="ess"),
                cell,
                *(
                    cell._replace(
                        method=labels.get((cell.scenario, name), name), statistic=statistic
                    )
                    for statistic in ("estimate", "median")
                    for name in method_named(result.method).companions(result.method)
                ),
            ]
            yield cell, [results[each].value if each in results else None for each in wanted]


def _checks(planned: PlannedStudy) -> Iterator[tuple[str, Sequence[dict[str, str]]]]:
    """The rows of checks.csv, grouped under the title of each check."""
    groups = defaultdict(list)
    for row in read_report(planned, "checks"):
        groups[row["check"]].append(row)
    return ((CHECKS[check], rows) for check, rows in groups.items())


def write_page(path: Path, planned: PlannedStudy) -> None:
    """Write a study's HTML page, once its other reports are written."""
    study, audit = planned.study, audit_of(planned)
    results = {result.cell: result for result in collect_results(study, planned.plans.values())}
    folder = Path(planned.output("page")).parent
    render(
        "study.html",
        path,
        study=study,
        config=planned.config,
        files=[
            Path(planned.output(name)).name
            for name in planned.reports
            if planned.output(name).endswith(".csv")
        ],
        audit=audit,
        checks=list(_checks(planned)),
        page_tables=PageTables(audit, results),
        data_tables=list(data_tables(planned, list(results.values()))),
        terms=list(TERMS.items()),
        pictures=[(each, each.size(folder)) for each in study_figures(planned)],
        sections=list(design.sections(study, planned.config.replications)),
        failure_counts=failure_counts(list(results.values())),
        plans=list(plan_tables(planned, results)),
        chains=list(_chains(results)),
    )
