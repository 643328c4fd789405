"""The bulk effective size and rank-normalised R-hat of Vehtari et al. (2021), arXiv:1903.08008.

The tests hold them to the numbers of `arviz-stats`. That library is not used here, since it ranks
every draw three times, where one sort of the chains' runs of equal draws will do. On 32 chains of
10,000 draws it takes six times as long, which with its import adds a tenth to a quick look.
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import ndtri

from lifetest.arrays import Floats, Integers

# A chain needs so many draws for each of its halves to have a variance.
_SHORTEST = 4


class Convergence(NamedTuple):
    """The bulk effective sample size per chain, and the rank-normalised split R-hat."""

    ess: float
    rhat: float


def diagnose(chains: Floats) -> Convergence:
    """Return the effective size and R-hat of one quantity, from its values[chain, draw]."""
    if chains.shape[1] < _SHORTEST or np.isnan(chains).any():
        return Convergence(np.nan, np.nan)
    half = chains.shape[1] // 2
    draws = np.concatenate([chains[:, :half], chains[:, -half:]]).ravel()
    firsts = _run_starts(draws)
    run_lengths, order = np.diff(firsts, append=draws.size), np.argsort(draws[firsts])
    ordered, counts = draws[firsts][order], run_lengths[order]

    def in_halves(scores: Floats, places: Integers) -> Floats:
        """Give every draw its run's score, as [half chain, draw]. `places` index the runs."""
        by_run = np.empty(len(scores))
        by_run[places] = scores
        return by_run.repeat(run_lengths).reshape(-1, half)

    bulk = in_halves(_normal_scores(ordered, counts), order)
    middle = np.searchsorted(counts.cumsum(), [draws.size // 2, draws.size // 2 + 1])
    distances = np.abs(ordered - ordered[middle].mean())
    # They fall and then rise, and a stable sort just merges the two runs.
    folded = np.argsort(distances, kind="stable")
    tails = in_halves(_normal_scores(distances[folded], counts[folded]), order[folded])
    return Convergence(_effective_size(bulk) / len(chains), max(_rhat(bulk), _rhat(tails)))


def _run_starts(values: Floats) -> Integers:
    """Return the index at which each run of equal values begins."""
    return np.flatnonzero(np.append(True, values[1:] != values[:-1]))


def _normal_scores(ordered: Floats, counts: Integers) -> Floats:
    """Return Blom's normal scores of sorted values with these counts. Ties share a mean rank."""
    firsts = _run_starts(ordered)
    tied = np.add.reduceat(counts, firsts)
    ranks = tied.cumsum() - (tied - 1) / 2
    scores = ndtri((ranks - 3 / 8) / (counts.sum() + 1 / 4))
    return np.repeat(scores, np.diff(firsts, append=len(ordered)))


def _rhat(halves: Floats) -> float:
    """Return Gelman and Rubin's R-hat of [half chain, draw]."""
    between, within = halves.mean(axis=1).var(ddof=1), halves.var(axis=1, ddof=1).mean()
    return float(np.sqrt(between / within + 1 - 1 / halves.shape[1]))


def _effective_size(halves: Floats) -> float:
    """Return the effective size of all the half chains together.

    It sums their autocorrelations by Geyer's (1992) initial monotone sequence, as Stan ends it.
    """
    if not np.ptp(halves):
        return halves.size
    length, means = halves.shape[1], halves.mean(axis=1)
    padded = next_fast_len(2 * length, real=True)
    spectra = (np.fft.rfft(half - mean, padded) for half, mean in zip(halves, means, strict=True))
    power = sum((spectrum.real**2 + spectrum.imag**2 for spectrum in spectra), np.zeros(1))
    covariances = np.fft.irfft(power, padded)[:length] / halves.size
    within, total = covariances[0] * length / (length - 1), covariances[0] + means.var(ddof=1)
    correlations = np.append(1, 1 - (within - covariances[1:]) / total)
    even, odd = correlations[: 2 * max(1, (length - 1) // 2)].reshape(-1, 2).T
    pairs = even + odd
    last = np.argmax(np.append(pairs[:-1] <= 0, True))
    rest = even[last] if pairs[last] >= 0 else max(even[last], 0)
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + rest
    return float(halves.size / max(time, 1 / np.log10(halves.size)))
