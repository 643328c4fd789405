"""What was read from a data file, for the user to compare with what they meant."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lifetest.arrays import Booleans
from lifetest.censoring.observations import NO_CAUSE
from lifetest.datafile.life_data import LifeData


def summarise_data(data: LifeData, start: float) -> dict[str, Any]:
    """Count the data's units, by kind, group and cause, and give the range of each stress.

    `start` is where lifetimes begin. One right-censored sample has only its totals.
    """
    failures, censored = (int(data.counts[data.failed == kind].sum()) for kind in (True, False))
    summary: dict[str, Any] = {
        "units": failures + censored,
        "failures": failures,
        "censored": censored,
        "ignored_columns": list(data.ignored),
    }
    if data.groups.names or data.causes.names or not data.is_right_censored:
        kinds = data.kinds(start)
        summary["kinds"] = [
            labels
            | {kind: int(data.counts[rows & of_kind].sum()) for kind, of_kind in kinds.items()}
            for labels, rows in _strata(data)
        ]
    if data.covariates:
        levels = {name: np.unique(each[data.counts > 0]) for name, each in data.covariates.items()}
        summary["stresses"] = [
            {
                "stress": name,
                "levels": len(each),
                "lowest": each[0].item(),
                "highest": each[-1].item(),
            }
            for name, each in levels.items()
        ]
    return summary


def _strata(data: LifeData) -> Iterator[tuple[dict[str, str | None], Booleans]]:
    """Yield the labels and the row mask of each pair of group and cause.

    A group's rows with no cause come last: those censored, or of an unknown cause.
    """
    causes = [*enumerate(data.causes.names), (NO_CAUSE, None)]
    for place, group in enumerate(data.groups.names or [""]):
        for number, cause in causes:
            rows = (data.groups.indices == place) & (data.causes.indices == number)
            if cause or rows.any():
                yield {"group": group or None, "cause": cause}, rows
