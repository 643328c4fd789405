"""The bulk effective size and rank-normalised R-hat of Vehtari et al. (2021), arXiv:1903.08008.

They are ArviZ's numbers. It ranks every draw three times, where one sort of the stays will do.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import ndtri

from lifetest.arrays import Floats, Integers

_SHORTEST = 4


class Diagnosis(NamedTuple):
    """`ess` is the effective size of one chain."""

    ess: float
    rhat: float


def diagnose(chains: Floats) -> Diagnosis:
    """Of one quantity's values [chain, draw]."""
    if chains.shape[1] < _SHORTEST or np.isnan(chains).any():
        return Diagnosis(np.nan, np.nan)
    half = chains.shape[1] // 2
    draws = np.concatenate([chains[:, :half], chains[:, -half:]]).ravel()
    firsts = _firsts(draws)
    stays, order = np.diff(firsts, append=draws.size), np.argsort(draws[firsts])
    ordered, counts = draws[firsts][order], stays[order]

    def in_halves(scores: Floats, places: Integers) -> Floats:
        by_stay = np.empty(len(scores))
        by_stay[places] = scores
        return by_stay.repeat(stays).reshape(-1, half)

    bulk = in_halves(_normal_scores(ordered, counts), order)
    middle = np.searchsorted(counts.cumsum(), [draws.size // 2, draws.size // 2 + 1])
    distances = np.abs(ordered - ordered[middle].mean())
    # They fall and then rise, and a stable sort just merges the two runs.
    folded = np.argsort(distances, kind="stable")
    tails = in_halves(_normal_scores(distances[folded], counts[folded]), order[folded])
    return Diagnosis(_effective_size(bulk) / len(chains), max(_rhat(bulk), _rhat(tails)))


def _firsts(values: Floats) -> Integers:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.append(True, values[1:] != values[:-1]))


def _normal_scores(ordered: Floats, counts: Integers) -> Floats:
    """Blom's, of sorted values that occur so many times each. Ties share their mean rank."""
    firsts = _firsts(ordered)
    tied = np.add.reduceat(counts, firsts)
    ranks = tied.cumsum() - (tied - 1) / 2
    scores = ndtri((ranks - 3 / 8) / (counts.sum() + 1 / 4))
    return np.repeat(scores, np.diff(firsts, append=len(ordered)))


def _rhat(halves: Floats) -> float:
    between, within = halves.mean(axis=1).var(ddof=1), halves.var(axis=1, ddof=1).mean()
    return float(np.sqrt(between / within + 1 - 1 / halves.shape[1]))


def _effective_size(halves: Floats) -> float:
    """By Geyer's (1992) initial monotone sequence, as Stan ends it."""
    if not np.ptp(halves):
        return halves.size
    length, means = halves.shape[1], halves.mean(axis=1)
    padded = next_fast_len(2 * length, real=True)
    spectra = (np.fft.rfft(half - mean, padded) for half, mean in zip(halves, means, strict=True))
    power = sum((each.real**2 + each.imag**2 for each in spectra), np.zeros(1))
    covariances = np.fft.irfft(power, padded)[:length] / halves.size
    within, total = covariances[0] * length / (length - 1), covariances[0] + means.var(ddof=1)
    correlations = np.append(1, 1 - (within - covariances[1:]) / total)
    even, odd = correlations[: 2 * max(1, (length - 1) // 2)].reshape(-1, 2).T
    pairs = even + odd
    last = np.argmax(np.append(pairs[:-1] <= 0, True))
    rest = even[last] if pairs[last] >= 0 else max(even[last], 0)
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + rest
    return float(halves.size / max(time, 1 / np.log10(halves.size)))
