"""Turn scenarios into jobs. Every output's path holds the key of its content."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lifetest.files.job import Job
from lifetest.inference.methods import BAYES, STAGE_OF
from lifetest.inference.priors import Prior
from lifetest.study.config import RunConfig
from lifetest.study.keys import digest, source_digest
from lifetest.study.scenarios import Scenario

Block = tuple[int, int]


class Output(NamedTuple):
    """A stage's result for one scenario: one file, or one for each block of replicates."""

    key: str
    paths: list[str]
    blocks: Sequence[Block] = ()

    def needed_by(self, index: int | None) -> list[str]:
        """A block's job reads the same block of its inputs. Any other job reads them all."""
        return self.paths if index is None or not self.blocks else [self.paths[index]]


class Planner:
    """Collects jobs by key and block, so scenarios that need the same thing share one job."""

    def __init__(self, config: RunConfig) -> None:
        self.config = config
        self.jobs: dict[tuple[str, str], Job] = {}

    def add(
        self,
        stage: str,
        description: str,
        settings: dict[str, Any],
        inputs: Mapping[str, Output],
        suffix: str,
        blocks: Sequence[Block] = (),
    ) -> Output:
        # A block's key leaves out how many blocks there are, so more replications reuse it.
        upstream = {name: output.key if blocks else output.paths for name, output in inputs.items()}
        key = digest(stage, source_digest(stage), settings, upstream)
        names = [f"{start}-{stop}" for start, stop in blocks] or [""]
        paths = [f"results/{stage}/{key}/{name or stage}.{suffix}" for name in names]
        for index, (name, path) in enumerate(zip(names, paths, strict=True)):
            files = {k: v.needed_by(index if blocks else None) for k, v in inputs.items()}
            block = blocks[index] if blocks else (0, 0)
            self.jobs.setdefault((key, name), Job(stage, description, path, settings, files, block))
        return Output(key, paths, blocks)

    def summary(self, study: str, scenario: Scenario) -> Output:
        """Plan all of a scenario's work, and return its last step."""
        return _ScenarioPlan(self, f"{study} {scenario.label}", scenario).simulation()


class _ScenarioPlan:
    def __init__(self, planner: Planner, description: str, scenario: Scenario) -> None:
        self.planner, self.description, self.scenario = planner, description, scenario
        self.code = {
            "model": self._code("model"),
            "quantities": self._code("quantities", quantities=scenario.quantities),
        }

    def _add(
        self,
        stage: str,
        settings: dict[str, Any],
        inputs: Mapping[str, Output],
        suffix: str = "npz",
        blocks: Sequence[Block] = (),
    ) -> Output:
        return self.planner.add(stage, self.description, settings, inputs, suffix, blocks)

    def _code(self, stage: str, **settings: Any) -> Output:
        return self._add(stage, {"distribution": self.scenario.distribution, **settings}, {}, "py")

    def simulation(self) -> Output:
        scenario = self.scenario
        inputs = self.code | (self._estimates() if scenario.life_test else {})
        settings = {"truth": scenario.truth, "level": scenario.level, "methods": scenario.methods}
        return self._add("aggregate", settings, inputs, "json")

    def _estimates(self) -> dict[str, Output]:
        scenario, config = self.scenario, self.planner.config
        total, size = config.replications or scenario.replications, config.block_size
        blocks = [(start, min(start + size, total)) for start in range(0, total, size)]
        design = {"truth": scenario.truth, "life_test": scenario.life_test}
        identity = digest(config.seed, scenario.distribution["survival"], design)
        model = {"model": self.code["model"]}
        samples = self._add("samples", design | {"streams": identity}, model, blocks=blocks)
        mle = self._add("mle", {}, self.code | {"samples": samples}, blocks=blocks)
        outputs = {"mle": mle}
        for name, prior in scenario.priors.items():
            inputs = self.code | {"samples": samples, "mle": mle}
            if prior["hyperparameters"] is None:
                elicited = self._add("elicit", {}, model | {"mle": mle})
                inputs["elicit"] = outputs[f"elicit/{name}"] = elicited
            for stage in dict.fromkeys(STAGE_OF[m] for m in scenario.methods if m in STAGE_OF):
                settings, code = self._bayes(stage, prior, identity)
                outputs[f"{stage}/{name}"] = self._add(
                    stage, settings, inputs | code, blocks=blocks
                )
        return outputs

    def _bayes(
        self, stage: str, prior: Prior, identity: str
    ) -> tuple[dict[str, Any], dict[str, Output]]:
        """Only the settings and code that the stage uses, so that others can change freely."""
        scenario = self.scenario
        settings: dict[str, Any] = {
            "hyperparameters": prior["hyperparameters"],
            "losses": scenario.losses if stage in scenario.methods else [],
        }
        code = {"prior": self._code("prior", families=prior["families"])}
        if stage != "lindley":
            kinds = [
                kind for name, kind in BAYES[stage].items() if kind and name in scenario.methods
            ]
            settings |= {"intervals": kinds, "level": scenario.level}
        if stage == "mcmc":
            settings |= {"chain": scenario.chain, "streams": identity}
            code["kernel"] = self._code(
                "kernel", families=prior["families"], update=scenario.chain["update"]
            )
        return settings, code
