"""What was read from a data file, for the user to compare with what they meant."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lifetest.arrays import Booleans
from lifetest.censoring.observations import NO_CAUSE
from lifetest.datafile.life_data import LifeData


def summarise_data(data: LifeData, start: float) -> dict[str, Any]:
    """`start` is where lifetimes begin. One right-censored sample has only its totals."""
    failures, censored = (int(data.counts[data.failed == kind].sum()) for kind in (True, False))
    found: dict[str, Any] = {
        "units": failures + censored,
        "failures": failures,
        "censored": censored,
        "ignored_columns": list(data.ignored),
    }
    if data.groups.names or data.causes.names or not data.is_right_censored:
        kinds = data.kinds(start)
        found["kinds"] = [
            labels
            | {kind: int(data.counts[rows & of_kind].sum()) for kind, of_kind in kinds.items()}
            for labels, rows in _strata(data)
        ]
    if data.covariates:
        levels = {name: np.unique(each[data.counts > 0]) for name, each in data.covariates.items()}
        found["stresses"] = [
            {
                "stress": name,
                "levels": len(each),
                "lowest": each[0].item(),
                "highest": each[-1].item(),
            }
            for name, each in levels.items()
        ]
    return found


def _strata(data: LifeData) -> Iterator[tuple[dict[str, str | None], Booleans]]:
    """Each group's rows of each cause, then those with none: censored, or of an unknown cause."""
    causes = [*enumerate(data.causes.names), (NO_CAUSE, None)]
    for place, group in enumerate(data.groups.names or [""]):
        for number, cause in causes:
            rows = (data.groups.places == place) & (data.causes.places == number)
            if cause or rows.any():
                yield {"group": group or None, "cause": cause}, rows
