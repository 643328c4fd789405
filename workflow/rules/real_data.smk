rule analyse:
    """Every estimate and diagnostic for one sample of real data."""
    input:
        job_inputs("analyse", "json"),
    output:
        "results/analyse/{key}/analyse.json",
    log:
        "results/analyse/{key}/analyse.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"
