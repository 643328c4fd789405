"""Say why a user's data have no MLE, and what to do about it."""

import numpy as np

from lifetest.datafile.labels import as_word
from lifetest.datafile.life_data import LifeData
from lifetest.datafile.model import condition_text
from lifetest.errors import shorten
from lifetest.inference.optimize.multistart import RISES_TO_BOUND, RISES_TO_EDGE, RISES_TO_ZERO
from lifetest.inference.optimize.no_failures import lacks_failures
from lifetest.inference.optimize.validity import BEYOND_SUPPORT, NOT_A_DISTRIBUTION
from lifetest.inference.status import REASONS, Status
from lifetest.models.spec.definition import Definition

_REMEDIES: dict[int, str] = {
    Status.NO_FAILURES: "Give a proper prior, which needs none",
    Status.RIDGE: "Remove a redundant parameter, or give a proper prior",
    RISES_TO_ZERO: "If one may be negative, give it `bounds`, or --bound 'NAME=-inf,inf'",
    RISES_TO_BOUND: "Widen that bound, or put its value in the parameter's place",
    BEYOND_SUPPORT: "Widen the support, or divide the formula by its mass there",
    RISES_TO_EDGE: "Put a number in place of that end's parameter, or leave it out",
    NOT_A_DISTRIBUTION: "Give `bounds`, or --bound, within which it is one",
}
_USUAL_REMEDY = "Choose a distribution with fewer parameters, or give a proper prior"


def reason_and_remedy(failure: int, data: LifeData, model: Definition) -> tuple[str, str]:
    """Say why these data have no MLE, and what to try. `failure` is the fit's status code."""
    reason, rows = REASONS[failure], data.counts > 0
    if failure == Status.NO_FAILURES:
        return reason, _REMEDIES[failure]
    for name, values in data.covariates.items():
        if len(levels := np.unique(values[rows & data.failed])) == 1:
            return (
                f"all failures are at {condition_text({name: levels[0]})}, so the data cannot "
                f"tell how life changes with {name}",
                "Add failures at another level, put a number in the link, or give a proper prior",
            )
    if lacks_failures(failure):
        return reason, "Leave it out, tie it to the others with a link, or give a proper prior"
    links = [link for each in model.get("lifetimes", []) for link in each["links"]]
    if data.ignored and any(isinstance(link, list) for link in links):
        return reason, (
            f"The parameters are {', '.join(model['parameters'])}. If one was meant as a column, "
            f"write its name: {shorten(', '.join(map(as_word, data.ignored)))}. "
            f"{_REMEDIES.get(failure, _USUAL_REMEDY)}"
        )
    if failure == RISES_TO_ZERO and not data.is_right_censored:
        return reason, f"Choose another distribution, or give a proper prior. {_REMEDIES[failure]}"
    latest, earliest = data.lower[rows].max(), data.upper[rows].min()
    if -np.inf < latest < earliest:
        reason = f"every row allows the times from {latest:g} to {earliest:g}, and {reason}"
    return reason, _REMEDIES.get(failure, _USUAL_REMEDY)
