"""reports/README.md and its picture: the only results that are committed."""

from pathlib import Path

from lifetest.errors import InputError
from lifetest.reporting.figures.comparison import draw_scoreboard
from lifetest.reporting.figures.style import drawing
from lifetest.reporting.pages.overview import overview_of
from lifetest.reporting.pages.render import render
from lifetest.reporting.pages.study_audit import audit_of
from lifetest.runner.run import Run


def write_scoreboard(path: Path, run: Run) -> None:
    """Write the Markdown summary of the papers' verdicts, and its bar chart beside it."""
    overview = overview_of(audit_of(each) for each in run.studies.values() if each.study.published)
    counts = {each.study.id: each.score.verdicts for each in overview.papers if each.score}
    if not counts:
        raise InputError("the scoreboard is of published numbers. Run a study that has some.")
    with drawing(path.parent / "pictures" / "scoreboard", suffixes=[".png"]) as figure:
        draw_scoreboard(figure, counts)
    render("scoreboard.md", path, config=run.config, **overview._asdict())
