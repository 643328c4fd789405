"""Fit one block of replicates by maximum likelihood."""

from lifetest.files.job import Job, run
from lifetest.files.store import write_arrays
from lifetest.inference.mle import fit, plug_in
from lifetest.simulation.replacements import step
from lifetest.simulation.stages import Inputs, flatten


def main(job: Job) -> None:
    inputs = Inputs(job)
    mle = step(job, "mle", fit)(inputs.model, inputs.samples)
    estimate, se = plug_in(inputs.quantities, mle)
    write_arrays(job.target, flatten({"fit": mle, "estimate": estimate}) | {"se": se})
    print(f"{(mle.status > 0).sum()} fits failed")


run(main)
