rule aggregate:
    """A scenario's performance measures, with their Monte Carlo errors."""
    input:
        job_inputs("aggregate", "json"),
    output:
        "results/aggregate/{key}/aggregate.json",
    log:
        "results/aggregate/{key}/aggregate.log",
    localrule: RUN.is_small
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("aggregate", "json"),
        runtime=runtime("aggregate", "json"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule resummarise:
    """The summaries of the stored replicates that a study's errata ask for."""
    input:
        job_inputs("resummarise", "json"),
    output:
        "results/resummarise/{key}/resummarise.json",
    log:
        "results/resummarise/{key}/resummarise.log",
    localrule: RUN.is_small
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("resummarise", "json"),
        runtime=runtime("resummarise", "json"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"
