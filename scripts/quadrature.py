"""Integrate the exact posterior of each replicate of one block."""

from lifetest.files.job import run
from lifetest.inference.quadrature import COARSE, clouds
from lifetest.simulation.bayes import BayesInputs
from lifetest.simulation.stages import Arrays, in_pieces


def integrate(given: BayesInputs) -> Arrays:
    grids = clouds(given.posterior, given.samples, given.mode, given.estimands, COARSE)
    return given.summarise((row, grid.moments(given.request)) for row, grid in grids)


run(in_pieces(integrate, BayesInputs))
