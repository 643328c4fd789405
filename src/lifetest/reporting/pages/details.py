"""What the page says of one cell when the reader chooses it."""

from collections.abc import Sequence
from typing import Any

from lifetest.audit.diff import JudgedCell
from lifetest.reporting.labels import cell_name
from lifetest.reporting.pages.glossary import GLOSSARY
from lifetest.reporting.wording import number_text
from lifetest.simulation.results import Result
from lifetest.study.format.cells import Cell

# The facts in the order shown, each with its definition if it needs one.
TERMS = {
    "Reason": "",
    "Printed": "",
    "Ours": "By the stated method, done correctly.",
    "Tolerance": GLOSSARY["Tolerance"],
    "As computed": GLOSSARY["As computed"],
    "Its tolerance": "",
    "Slips repeated": "",
    "Findings": "",
    "Other findings": "",
    "Among many cells": "",
    "Replicates or chains used": "",
    "Warning on ours": "",
    "Note on the print": "",
}


def cell_details(
    cell: Cell, result: Result | None, judged: JudgedCell | None, why_lost: str | None = None
) -> list[Any]:
    """What a cell's dialog shows: its name, its verdict, and a fact for each of TERMS.

    A fact is a text, or the ids of some findings.
    """
    facts: dict[str, Sequence[str]] = {**_ours(result)} if result else {}
    if why_lost is not None:
        facts["Printed"] = f"Lost from our copy of the paper. {why_lost}"
    if judged:
        facts |= _against_print(judged)
        others = [name for name in judged.covering if name not in judged.applied]
        facts["Slips repeated"] = judged.applied
        facts["Other findings" if judged.applied else "Findings"] = others
    verdict = judged.verdict if judged else ""
    return [cell_name(cell), verdict, [facts.get(term) or "" for term in TERMS]]


def _ours(result: Result) -> dict[str, str]:
    """The facts about our own value."""
    facts = {"Ours": _with_error(result), "Warning on ours": _sentence(result.flag)}
    if result.summary["attempted"] > 1:
        facts["Replicates or chains used"] = "{used} of {attempted}".format_map(result.summary)
    return facts


def _against_print(judged: JudgedCell) -> dict[str, str]:
    """The facts about the printed number and its comparison with ours."""
    published = judged.published
    scale = f" (× {published.scale:g})" if published.scale != 1 else ""
    facts = {
        "Reason": _sentence(judged.reason),
        "Printed": published.printed + scale,
        "Note on the print": published.note,
    }
    if judged.comparison:
        facts["Tolerance"] = number_text(judged.comparison.tolerance)
    if judged.reenacted:
        facts["As computed"] = _with_error(judged.reenacted)
    if judged.reenacted_comparison:
        term = "Its tolerance" if judged.comparison else "Tolerance"
        facts[term] = number_text(judged.reenacted_comparison.tolerance)
    if judged.survives is not None:
        outcome = "still differs" if judged.survives else "may be chance (†)"
        facts["Among many cells"] = f"Under false-discovery control it {outcome}."
    return facts


def _with_error(result: Result) -> str:
    error = f" ± {result.mcse:.2g} (Monte Carlo SE)" if result.mcse else ""
    return number_text(result.value) + error


def _sentence(text: str) -> str:
    """Give a text a capital and a full stop. A Greek letter's capital would be another symbol."""
    return text and (text[0].upper() if text[0].isascii() else text[0]) + f"{text[1:].rstrip('.')}."
