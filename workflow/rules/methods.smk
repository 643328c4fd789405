# Apply each method to the simulated samples.
from lifetest.methods.registry import all_methods

# A rule for each method of the registry that is stored: mle, elicit, lindley, mcmc and so on.
for method in [each for each in all_methods() if each.scope != "inline"]:

    rule:
        """One method on a block of replicates."""
        name:
            method.name
        input:
            model=planned_inputs("model"),
            quantities=planned_inputs("quantities"),
            samples=planned_inputs("samples"),
            code=generated_for_method,
            given=earlier_answers,
        output:
            f"results/{method.name}/{{key}}/{{part}}.npz",
        log:
            f"results/{method.name}/{{key}}/{{part}}.log",
        localrule: IS_SMALL and not method.is_costly
        resources:
            mem_mb=memory,
            runtime=minutes,
        params:
            job=cached_job,
        message:
            "{params.job[title]}"
        shell:
            RUN_SCRIPT
