"""What the estimates of one sample's resamples say of one quantity (Davison and Hinkley 1997)."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from lifetest.arrays import Floats
from lifetest.inference.status import combined, details_of, reason, with_details

ALL_LOST = reason("fewer than two resamples have an estimate")
TOO_FEW = reason("too few resamples for this level, so the limits are their extremes", kept=True)
ONE_CARRIES = reason("one resample carries most of the bootstrap's variance", kept=True)
INFINITE_IN_RESAMPLE = reason("the quantity is infinite in a resample, so it has no bootstrap bias")

_DOMINANT_SHARE = 0.5


class Resampled(NamedTuple):
    """A quantity's estimate and standard error, and those of each resample: NaN if it has none."""

    estimate: float
    se: float
    estimates: Floats
    errors: Floats


def bootstrap_summary(name: str, resampled: Resampled, level: float) -> tuple[list[float], int]:
    """The point or the limits of the method `name`, and their status."""
    estimate, se, estimates, errors = resampled
    draws = (estimates - estimate) / errors if name == "bootstrap_t" else estimates
    kept = draws[~np.isnan(draws)]
    if len(kept) < 2:
        return [math.nan], ALL_LOST
    flags = [lost_resamples(len(draws) - len(kept), len(draws))] if len(kept) < len(draws) else []
    if name in ("bootstrap_percentile", "bootstrap_t"):
        rank = round((len(kept) + 1) * (1 - level) / 2, 9)
        kept.sort()
        low, high = _order_statistic(kept, rank), _order_statistic(kept[::-1], rank)
        limits = (
            [estimate - high * se, estimate - low * se] if name == "bootstrap_t" else [low, high]
        )
        return limits, combined(flags + [TOO_FEW] * (rank < 1))
    if np.isinf(kept).any():
        return [math.nan], INFINITE_IN_RESAMPLE
    squares = (kept - kept.mean()) ** 2
    flags += [ONE_CARRIES] * bool(squares.max() > _DOMINANT_SHARE * squares.sum())
    centre = 2 * estimate - float(kept.mean())
    if name == "bias_corrected":
        return [centre], combined(flags)
    margin = NormalDist().inv_cdf((1 + level) / 2) * math.sqrt(squares.sum() / (len(kept) - 1))
    return [centre - margin, centre + margin], combined(flags)


def _order_statistic(ordered: Floats, rank: float) -> float:
    """Counted from 1, and linear between two. At (B + 1) p a pivot's tail has the chance p."""
    whole, share = divmod(max(rank, 1.0), 1)
    below, above = ordered[int(whole) - 1 : int(whole) + 1].tolist()
    return (1 - share) * below + share * above if share else below


SOME_LOST = reason("some resamples have no estimate", kept=True)


def lost_resamples(lost: int, drawn: int) -> int:
    """The flag of a bootstrap in which `lost` of the `drawn` resamples have no estimate."""
    text = f"{lost} of {drawn} resamples {'has' if lost == 1 else 'have'} no estimate"
    return with_details(reason(text, kept=True), resamples=[lost, drawn])


def resample_counts(code: int) -> list[int] | None:
    """How many resamples were lost, and how many drawn, if `lost_resamples` made this code."""
    return details_of(code).get("resamples")
