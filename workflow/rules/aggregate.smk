rule aggregate:
    """A scenario's performance measures, with their Monte Carlo errors."""
    input:
        job_inputs,
    output:
        "results/aggregate/{key}/aggregate.json",
    log:
        "results/aggregate/{key}/aggregate.log",
    conda:
        "../envs/lifetest.yaml"
    params:
        job=job_json,
    shell:
        "{PYTHON:q} -P {SCRIPTS:q}/aggregate.py {params.job:q} > {log:q} 2>&1"
