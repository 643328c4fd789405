"""Apply Lindley's approximation to one block of replicates."""

from lifetest.files.job import Job, run
from lifetest.inference.lindley import lindley
from lifetest.simulation.bayes import BayesInputs
from lifetest.simulation.replacements import step
from lifetest.simulation.stages import write_estimates


def main(job: Job) -> None:
    given = BayesInputs(job)
    estimates = step(job, "lindley", lindley)(
        given.posterior, given.samples, given.mle, given.estimands, given.losses
    )
    write_estimates(job, estimates)


run(main)
