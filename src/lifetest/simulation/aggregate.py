"""Summarise all the stored replicates of one scenario."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.files.store import read_arrays
from lifetest.inference import methods
from lifetest.inference.intervals import wald_interval
from lifetest.inference.status import Estimate, Status
from lifetest.simulation.performance import Measure, exact, measure, root_mse
from lifetest.simulation.stages import Arrays, Inputs, fields_of

# (method, prior, loss, quantity, statistic), and the measure
Summary = tuple[tuple[str, str, str, str, str], Measure]


class Estimator(NamedTuple):
    """One estimator's stored output. `labels` names the quantities on its second axis."""

    method: str
    prior: str
    loss: str
    labels: Sequence[str]
    estimate: Estimate
    influence: Floats | None = None


def true_values(inputs: Inputs) -> dict[str, float]:
    values = inputs.quantities.values(inputs.model.to_working([inputs.job.settings["truth"]]))
    return dict(zip(inputs.quantities.labels, values[:, 0], strict=True))


def aggregate(inputs: Inputs) -> Iterator[Summary]:
    truth = true_values(inputs)
    for label, value in truth.items():
        yield ("truth", "", "", label, "estimate"), exact(value)
    if "mle" not in inputs.job.inputs:
        return
    yield from _elicitations(inputs)
    spreads: dict[tuple[str, str], float | None] = {}
    for method, prior, loss, labels, estimate, influence in estimators(inputs):
        is_interval = method in methods.INTERVALS
        for index, label in enumerate(labels):
            values, status, slopes = estimate.of_quantity(index)
            own = root_mse(values, status, truth[label])
            # An interval is judged against the first point estimate of its prior, if there is one.
            shared = spreads.setdefault((prior, label), own)
            for statistic in methods.INTERVAL_MEASURES if is_interval else methods.POINT_MEASURES:
                result = measure(statistic, values, status, truth[label], slopes, influence)
                result["spread"] = shared if is_interval else own
                yield (method, prior, loss, label, statistic), result


def estimators(inputs: Inputs) -> Iterator[Estimator]:
    """Every estimator of the scenario; each stage's points come before its intervals."""
    return (read() for read in estimator_readers(inputs).values())


def estimator_readers(inputs: Inputs) -> dict[tuple[str, ...], Callable[[], Estimator]]:
    """By method, prior and loss. All of a large scenario's estimators would fill the memory."""
    readers: dict[tuple[str, ...], Callable[[], Estimator]] = {}
    for method in ["mle", *filter(methods.WALD.__contains__, inputs.job.settings["methods"])]:
        readers[method, "", ""] = partial(_read_classical, inputs, method)
    labels = inputs.quantities.of_parameters().labels
    for name in inputs.job.inputs:
        stage, _, prior = name.partition("/")
        if stage in methods.BAYES:
            arrays, influence = inputs.joined(name), _elicited(inputs, prior).get("influence")
            intervals = {kind: method for method, kind in methods.BAYES[stage].items()}
            for stored in dict.fromkeys(key.rpartition("/")[0] for key in arrays):
                method, loss = (intervals[stored], "") if stored in intervals else (stage, stored)
                key = (method, prior, loss)
                readers[key] = partial(_read_bayes, key, labels, arrays, stored, influence)
    return readers


def _read_classical(inputs: Inputs, method: str) -> Estimator:
    arrays = inputs.mle_arrays
    estimate = fields_of(arrays, "estimate", Estimate)
    if method in methods.WALD:
        estimate = wald_interval(method, estimate, arrays["se"], inputs.job.settings["level"])
    return Estimator(method, "", "", inputs.quantities.labels, estimate)


def _read_bayes(
    key: tuple[str, str, str],
    labels: Sequence[str],
    arrays: Arrays,
    name: str,
    influence: Floats | None,
) -> Estimator:
    return Estimator(*key, labels, fields_of(arrays, name, Estimate), influence)


def _elicited(inputs: Inputs, prior: str) -> dict[str, Any]:
    paths = inputs.job.paths(f"elicit/{prior}")
    return read_arrays(paths[0]) if paths else {}


def _elicitations(inputs: Inputs) -> Iterator[Summary]:
    names = methods.hyperparameter_names(inputs.model.dimension)
    for stage, _, prior in (name.partition("/") for name in inputs.job.inputs):
        if stage == "elicit":
            arrays = _elicited(inputs, prior)
            fitted = inputs.mle.status == Status.OK
            for name, value, influence in zip(
                names, arrays["hyperparameters"].ravel(), arrays["influence"].T, strict=True
            ):
                result = measure("mean", influence[:, None] * np.mean(fitted), inputs.mle.status, 0)
                result["value"] = float(value)
                yield ("elicitation", prior, "", name, "estimate"), result
