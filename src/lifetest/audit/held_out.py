"""Test a finding that was fitted to some printed cells on its other, held-out cells."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

# Of the cells that played no part in the fit, this many in a hundred must agree for a finding to
# count as confirmed and not as suspected.
CONFIRMING_PERCENT = 80


class HeldOut(NamedTuple):
    """How a fitted finding fares on the cells that played no part in its fit.

    fitted: how many cells it was fitted to.
    cells: how many others it re-enacts.
    agreeing: how many of those agree with the print.
    """

    fitted: int
    cells: int
    agreeing: int

    @property
    def share(self) -> float | None:
        """The share of the held-out cells that agree, or None if there are none."""
        return self.agreeing / self.cells if self.cells else None

    @property
    def text(self) -> str:
        """How many held-out cells agree, in words."""
        if not self.cells:
            return "no re-enacted cell is held out"
        # Rounding never lifts a share to the standard, or to all.
        most = CONFIRMING_PERCENT - 1 if self.warning else 99 + (self.agreeing == self.cells)
        percent = min(round(100 * self.agreeing / self.cells), most)
        return f"{self.agreeing:,} of {self.cells:,} held-out cells agree ({percent}%)"

    @property
    def warning(self) -> str:
        """The warning for a finding with too few agreeing held-out cells. Otherwise it is empty."""
        if self.cells and 100 * self.agreeing >= CONFIRMING_PERCENT * self.cells:
            return ""
        return (
            f"A fitted finding is confirmed only if {CONFIRMING_PERCENT}% of its held-out cells "
            "agree. Unless a full run shows that, mark it suspected and remove `reenact`."
        )


def held_out_lines(rows: Iterable[Mapping[str, str]]) -> Iterator[str]:
    """A line for the terminal on each fitted finding, from the rows of findings.csv."""
    for row in (row for row in rows if row["held_out"]):
        held_out = HeldOut(
            *(int(row[name]) for name in ("fitted", "held_out", "held_out_agreeing"))
        )
        line = f"finding {row['id']}: {held_out.text}"
        yield f"Warning: {line}. {held_out.warning}" if held_out.warning else line
