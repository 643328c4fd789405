"""The page over all the studies of a run."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from lifetest.reporting.pages.render import render
from lifetest.reporting.pages.study_audit import StudyAudit, audit_of
from lifetest.runner.run import Run


class Overview(NamedTuple):
    """The studies of a run, sorted for the page over them all.

    `papers`: those with printed numbers, from the one that replicates best.
    `others`: the rest.
    `lacked`: each sentence on what an audit did not have, with the papers that say it.
    """

    papers: list[StudyAudit]
    others: list[StudyAudit]
    lacked: dict[str, list[str]]


def overview_of(studies: Iterable[StudyAudit]) -> Overview:
    """Rank the audited papers, set the other studies apart, and pool what the audits lacked."""
    studies = list(studies)
    ranks = {each.study.id: each.score.rank for each in studies if each.score}
    papers = [each for each in studies if each.score]
    papers.sort(key=lambda each: ranks[each.study.id], reverse=True)
    lacked = defaultdict(list)
    for paper in papers:
        for sentence in dict.fromkeys(paper.gaps.lacked):
            lacked[sentence].append(paper.study.id)
    return Overview(papers, [each for each in studies if not each.score], dict(lacked))


def write_index(path: Path, run: Run) -> None:
    """Write the HTML page that ranks a run's papers and links to each study."""
    overview = overview_of(map(audit_of, run.studies.values()))
    render("index.html", path, config=run.config, **overview._asdict())
