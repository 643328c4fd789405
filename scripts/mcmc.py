"""Run and summarise a chain for each replicate of one block."""

from lifetest.files.job import Job, run
from lifetest.inference.kernel import load_kernel
from lifetest.inference.mcmc import ChainSettings, run_chains, starting_points
from lifetest.inference.summaries import Cloud
from lifetest.simulation.bayes import BayesInputs
from lifetest.simulation.replacements import step
from lifetest.simulation.stages import write_estimates
from lifetest.simulation.streams import streams


def main(job: Job) -> None:
    given, settings = BayesInputs(job), ChainSettings(**job.settings["chain"])
    chains = step(job, "mcmc", run_chains)(
        load_kernel(job.path("kernel")),
        given.posterior,
        given.samples,
        starting_points(given.posterior, given.mle, given.mode),
        given.mode,
        settings,
        streams(job.settings["streams"], "mcmc", job.replicates),
    )
    clouds = ((c.row, Cloud.of_chain(given.estimands, c.draws[settings.burn_in :])) for c in chains)
    write_estimates(job, given.summarise(clouds))


run(main)
