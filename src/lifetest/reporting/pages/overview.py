"""The page over all the studies of a run."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from lifetest.reporting.pages.render import render
from lifetest.reporting.pages.study_audit import StudyAudit, audit_of
from lifetest.runner.run import Run


class Overview(NamedTuple):
    """`papers` have printed numbers, and the one that replicates best is first.

    `lacked` gives each sentence on what an audit did not have, with the papers that say it.
    """

    papers: list[StudyAudit]
    others: list[StudyAudit]
    lacked: dict[str, list[str]]


def overview_of(studies: Iterable[StudyAudit]) -> Overview:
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
    found = overview_of(map(audit_of, run.studies.values()))
    render("index.html", path, config=run.config, **found._asdict())
