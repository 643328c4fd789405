"""The nodes on which a term integrates between a row's two times."""

import numpy as np

from lifetest.arrays import Floats

# The tanh-sinh rule, which is not troubled by a density that is infinite at zero.
_STEP = 0.15
_PLACES = np.arange(-24, 20) * _STEP
_LOGITS = np.pi * np.sinh(_PLACES)
_SHARES = 1 / (1 + np.exp(-_LOGITS))
_LOG_WEIGHTS = np.log(_STEP * np.pi * np.cosh(_PLACES) / (2 + 2 * np.cosh(_LOGITS)))
NODES = len(_PLACES)


def on_nodes(columns: Floats) -> tuple[Floats, Floats]:
    """The columns with a last axis of nodes, which are the first column; and their log weights."""
    lower, upper = columns[:2, ..., None]
    spread = columns[..., None].repeat(NODES, axis=-1)
    spread[0] = lower + (upper - lower) * _SHARES
    return spread, np.log(upper - lower) + _LOG_WEIGHTS
