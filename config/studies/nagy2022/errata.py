"""What the authors appear to have computed. errata.yaml gives the evidence."""

import numpy as np

from lifetest.audit.stored import Stored


def root_mse(stored: Stored) -> float:
    return float(np.sqrt(np.mean((stored.values() - stored.truth) ** 2)))
