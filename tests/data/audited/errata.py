import numpy as np

from lifetest.inference.mle import fit


def root_mse(stored):
    return np.sqrt(np.mean((stored.values() - stored.truth) ** 2))


def all_units_failed(model, samples):
    found = fit(model, samples)
    factor = 1 + samples.withdrawals.units / samples.failures.units
    return found._replace(point=found.point + np.log(factor)[:, None])
