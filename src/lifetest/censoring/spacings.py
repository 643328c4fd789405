"""The product of spacings, as the likelihood of other data.

Each failure is taken to lie between the one before it and its own time, and one more unit to
outlive the last (Cheng and Amin 1983; Ng, Luo, Hu and Duan 2012).
"""

import numpy as np

from lifetest.censoring.rows import Rows
from lifetest.censoring.sample import Samples
from lifetest.censoring.term_rows import LikelihoodData, TermRows
from lifetest.models.terms import key_of, lifetime_of

# A narrower spacing has lost its digits, and equals the density times its width anyway.
_TIE = 1e-7


def spacings(data: LikelihoodData) -> TermRows:
    """The data whose likelihood is the product of spacings of these right-censored data.

    With several lifetimes, each has spacings of its own.
    """
    data = TermRows.of(data)
    if data.is_right_censored:
        return _spacings_of_lifetime(data.as_right_censored)
    terms: dict[str, Rows] = {}
    for index in sorted({lifetime_of(key) for key in data.terms}):
        spaced = _spacings_of_lifetime(data.of_lifetimes([index]).as_right_censored)
        terms |= {key_of(name, index): rows for name, rows in spaced.terms.items()}
    return TermRows(terms)


def _spacings_of_lifetime(samples: Samples) -> TermRows:
    """The spacings of one lifetime's samples.

    A tied failure takes the density. A sample with no failure stays as it is.
    """
    times, counts = samples.failures
    order = np.argsort(np.where(counts > 0, times, np.inf), axis=1, kind="stable")
    times, counts = (np.take_along_axis(array, order, axis=1) for array in (times, counts))
    is_seen = counts > 0
    last = np.max(times, axis=1, where=is_seen, initial=-np.inf, keepdims=True)
    is_apart = is_seen.copy()
    scale = np.minimum(np.abs(times[:, 1:]), last - times[:, :1])
    is_apart[:, 1:] &= np.diff(times) > _TIE * scale
    spaced = is_apart.astype(float)
    terms = {
        "failures": Rows(times[None], counts - spaced),
        "withdrawals": Rows(
            np.hstack([samples.withdrawals.times, last])[None],
            np.hstack([samples.withdrawals.counts, np.isfinite(last)]),
        ),
        "left": Rows(times[None, :, :1], spaced[:, :1]),
        "intervals": Rows(np.stack([times[:, :-1], times[:, 1:]]), spaced[:, 1:]),
    }
    return TermRows(terms).packed()
