"""Integrate the exact posterior of each replicate of one block."""

from lifetest.files.job import Job, run
from lifetest.inference.quadrature import COARSE, clouds
from lifetest.simulation.bayes import BayesInputs
from lifetest.simulation.stages import write_estimates


def main(job: Job) -> None:
    given = BayesInputs(job)
    grids = clouds(given.posterior, given.samples, given.mode, given.estimands, COARSE)
    write_estimates(job, given.summarise(grids))


run(main)
