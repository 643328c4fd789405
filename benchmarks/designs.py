"""One scenario of each study, run through the workflow's own scripts inside this process."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from lifetest.arrays import Floats
from lifetest.inference.kernel import Kernel, load_kernel
from lifetest.inference.mcmc import ChainSettings, run_chains, starting_points
from lifetest.methods.bayes.posteriors import Posteriors
from lifetest.methods.protocol import Answer
from lifetest.runner.job import Job
from lifetest.runner.run import Run
from lifetest.simulation.job_inputs import JobInputs, MethodInputs
from lifetest.simulation.replay import run_in_process

USER_STUDY, BOOTSTRAP_STUDY = map(Path(__file__).with_name, ["user_study", "bootstrap_study"])
# Each study, with the name that the peers' code has for its model.
MODELS = {
    "elsaeed2025": "generalized_exponential_scale",
    "nagy2022": "generalized_exponential",
    "alotaibi2023": "kavya_manoharan_kumaraswamy",
    "eliwa2022": "new_weibull_pareto",
    "shi2021": "generalized_bilal",
    USER_STUDY.name: "inverse_weibull",
    BOOTSTRAP_STUDY.name: "inverse_weibull_without_entropy",
}
PAPERS = list(MODELS)[:-2]
WITH_CHAINS = [*PAPERS, USER_STUDY]
BLOCK = 1000
ESTIMATORS = ("mle", "lindley", "mcmc", "bootstrap")
SIMULATION = ("samples", "elicit", *ESTIMATORS, "aggregate")
_LEFT_TO_CALLERS = {"mcmc", "bootstrap", "aggregate"}


class Design:
    """One scenario of a study, whose jobs run in this process and in the working folder.

    It is the middle scenario of those with chains, or of all if none has any.
    """

    def __init__(self, study: str | Path) -> None:
        self.name = name = Path(study).name
        self.model, self.folder = MODELS.get(name, ""), Path(name).resolve()
        run = Run({"studies": [str(study)], "replications": BLOCK, "block_size": BLOCK})
        plans = run.studies[name].plans
        sampled = [each for each in plans if each.is_simulated and each.uses("mcmc")]
        sampled = sampled or list(plans)
        self.scenario, self._jobs = sampled[len(sampled) // 2], run.jobs
        self.summary = plans[self.scenario].job
        self.folder.mkdir(exist_ok=True)
        self.run({job.stage for job in self._jobs.values()} - _LEFT_TO_CALLERS)

    def _needed_by(self, job: Job) -> dict[str, Job]:
        earlier = (self._needed_by(self._jobs[path]) for path in job.input_paths)
        return {path: each for jobs in earlier for path, each in jobs.items()} | {job.output: job}

    def job(self, name: str) -> Job:
        """The first job that gives the scenario's summary its input `name`."""
        return self._jobs[self.summary.inputs[name][0]]

    def answer(self, name: str) -> Answer:
        """The stored answer of the method call `name`."""
        return JobInputs(self.summary).answer(name)

    def run(self, stages: Collection[str]) -> None:
        """Run the scenario's jobs of these stages, inputs first."""
        for job in self._needed_by(self.summary).values():
            if job.stage in stages:
                run_in_process(job)

    def chain_inputs(self, prior: str = "") -> Posteriors:
        """The posteriors that the chains sample under `prior`, which is the last by default."""
        inputs = MethodInputs(self.job(f"mcmc/{prior or list(self.scenario.priors)[-1]}"))
        return Posteriors(inputs.problem, inputs.call.options, inputs.given)


def with_resamples(count: int) -> Path:
    """Copy the bootstrap study to the working directory, with `count` resamples."""
    (folder := Path(f"resamples{count}", BOOTSTRAP_STUDY.name).resolve()).mkdir(parents=True)
    text = (BOOTSTRAP_STUDY / "study.yaml").read_text()
    (folder / "study.yaml").write_text(re.sub(r"resamples: \d+", f"resamples: {count}", text))
    return folder


def draws_of(
    given: Posteriors, count: int, settings: ChainSettings, kernel: Kernel | None = None
) -> Floats:
    """Run the first `count` chains; return draws[replicate, parameter, step] after the burn-in."""
    rows = np.arange(count)
    chains = run_chains(
        kernel or load_kernel(given.problem.code("kernel", given.options)),
        given.density,
        given.problem.data.take(rows),
        starting_points(given.density, given.mle, given.mode)[rows],
        given.mode.take(rows),
        settings,
        given.problem.streams("mcmc", rows.tolist()),
    )
    return np.array([c.draws[settings.burn_in :].T for c in sorted(chains, key=lambda c: c.row)])
