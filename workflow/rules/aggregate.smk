# Summarise each scenario's replicates.


rule aggregate:
    """A scenario's performance measures, with their Monte Carlo errors."""
    input:
        model=planned_inputs("model"),
        quantities=planned_inputs("quantities"),
        samples=planned_inputs("samples"),
        answers=earlier_answers,
    output:
        "results/aggregate/{key}/aggregate.json",
    log:
        "results/aggregate/{key}/aggregate.log",
    localrule: IS_SMALL
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT


rule resummarise:
    """The summaries of the stored replicates that a study's errata ask for."""
    input:
        model=planned_inputs("model"),
        quantities=planned_inputs("quantities"),
        samples=planned_inputs("samples"),
        answers=earlier_answers,
    output:
        "results/resummarise/{key}/resummarise.json",
    log:
        "results/resummarise/{key}/resummarise.log",
    localrule: IS_SMALL
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT
