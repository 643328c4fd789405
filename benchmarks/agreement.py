"""Check that a peer computed what we did. Each function yields the disagreements."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from lifetest.arrays import Floats
from lifetest.censoring.sample import Samples
from lifetest.methods.registry import method_named
from lifetest.simulation.estimates import ReportedOutput

# A benchmark makes some 400 random comparisons, so a faultless one fails once in 400 runs.
_STANDARD_ERRORS = 4.5
# Optimisers stop at about this share of a value.
_OPTIMISER = 1e-3


def same_values(name: str, ours: Floats, theirs: Floats) -> Iterator[str]:
    """Compare two arrays wherever ours is finite, relative to each value or the typical one."""
    known = np.isfinite(ours)
    scale = np.maximum(np.abs(ours[known]), np.median(np.abs(ours[known])))
    if not (gap := (np.abs(theirs - ours)[known] / scale).max()) < _OPTIMISER:
        yield f"{name} is off by {gap:.1e} of its value"


def same_distribution(name: str, ours: Floats, theirs: Floats) -> Iterator[str]:
    """Test that the peer's one value for each sample ranks at random among ours[sample, run]."""
    count, chains = ours.shape
    ranks = stats.rankdata(np.column_stack([theirs, ours]), axis=1)[:, 0]
    z = (ranks.mean() - 1 - chains / 2) / np.sqrt(chains * (chains + 2) / 12 / count)
    if not abs(z) < _STANDARD_ERRORS:
        yield f"{name} ranks {z:.1f} standard errors from the middle of our runs"


def same_mean(name: str, ours: Floats, theirs: Floats, paired: bool = False) -> Iterator[str]:
    """Compare the means of two samples by a t test."""
    if np.ptp([*ours, *theirs]) != 0:
        test = stats.ttest_rel(ours, theirs) if paired else stats.ttest_ind(ours, theirs)
        if not abs(test.statistic) < _STANDARD_ERRORS:
            yield f"the mean of {name} is {test.statistic:.1f} standard errors from ours"


def same_life_test(ours: Samples, theirs: Samples) -> Iterator[str]:
    """Compare two blocks of samples by the mean number and total time of each kind of row."""
    for kind, *both in zip(Samples._fields, ours, theirs, strict=True):
        units, times = ([e.units for e in both], [(e.times * e.counts).sum(axis=1) for e in both])
        yield from same_mean(f"the number of {kind}", units[0], units[1])
        yield from same_mean(f"the total time of {kind}", times[0], times[1])


def same_estimates(ours: list[ReportedOutput], theirs: pd.DataFrame) -> Iterator[str]:
    """Compare each of our estimates with the peer's on the same sample.

    Our replicates repeat the peer's samples, so that a random method gives several runs of each.
    """
    table = theirs.set_index(["estimator", "quantity", "part", "replicate"])["value"].sort_index()
    count = theirs["replicate"].nunique()
    for reported in (each for each in ours if each.output.kind in ("point", "interval")):
        (method, prior, loss), labels = reported.estimator, reported.output.quantities
        estimate = reported.read()
        for index, part in np.ndindex(estimate.values.shape[1:]):
            key = (f"{method}|{prior}|{loss}", labels[index], part)
            values = estimate.values[:, index, part].reshape(-1, count).T
            if np.isnan(values).all():
                continue
            if key not in table.index:
                yield f"{key} is missing"
            elif method_named(method).name in ("mcmc", "bootstrap"):
                known = ~np.isnan(values).any(axis=1)
                yield from same_distribution(str(key), values[known], table[key].to_numpy()[known])
            else:
                yield from same_values(str(key), values[:, 0], table[key].to_numpy())
