"""Array types, and arithmetic that does not depend on how replicates are blocked."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer]
Booleans = NDArray[np.bool_]

# From so many sums on, adding a column at a time is the faster way to the same bits.
_MANY_SUMS = 200

# glibc gives freed memory back to the system, to fault it in again page by page, until it has seen
# a large block freed (mallopt(3), "dynamic mmap threshold"). That is a third of a bootstrap's time.
np.empty(30_000_000, np.uint8)


def ordered_sum(terms: Floats) -> Floats:
    """Sum the last axis from left to right.

    `np.sum` pairs terms by the length of the axis, so trailing zeros would change its last bits.
    """
    if terms.shape[-1] == 0:
        return np.zeros(terms.shape[:-1])
    if terms.size < _MANY_SUMS * terms.shape[-1] or terms.dtype != np.float64:
        return np.cumsum(terms, axis=-1)[..., -1]
    totals = terms[..., 0].copy()
    for index in range(1, terms.shape[-1]):
        totals += terms[..., index]
    return totals


def apply(matrix: Floats, vector: Floats) -> Floats:
    """Multiply `matrix[..., i, j]` by `vector[..., j]`.

    It avoids BLAS, whose order of summation varies with the size.
    """
    return ordered_sum(matrix * vector[..., None, :])


def quadratic_form(matrix: Floats, vector: Floats) -> Floats:
    """Compute v'Mv for each `matrix[..., i, j]` and `vector[..., i]`, summing in a fixed order."""
    return ordered_sum(vector * apply(matrix, vector))


def rescaled(vectors: Floats) -> tuple[Floats, Floats]:
    """Split each `vectors[..., i]` into one of length near 1 and a factor [...].

    The squares of the first neither underflow nor overflow. The factor is a power of 2, so no bit
    is lost.
    """
    exponents = np.frexp(np.abs(vectors).max(axis=-1))[1]
    return np.ldexp(vectors, -exponents[..., None]), np.ldexp(1.0, exponents)
