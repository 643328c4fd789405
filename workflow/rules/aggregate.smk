rule aggregate:
    """A scenario's performance measures, with their Monte Carlo errors."""
    input:
        job_inputs("aggregate", "json"),
    output:
        "results/aggregate/{key}/aggregate.json",
    log:
        "results/aggregate/{key}/aggregate.log",
    conda:
        "../envs/lifetest.yaml"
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
    conda:
        "../envs/lifetest.yaml"
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"
