rule mle:
    """Maximum likelihood for a block of replicates."""
    input:
        job_inputs,
    output:
        "results/mle/{key}/{block}.npz",
    log:
        "results/mle/{key}/{block}.log",
    conda:
        "../envs/lifetest.yaml"
    params:
        job=job_json,
    shell:
        "{PYTHON:q} -P {SCRIPTS:q}/mle.py {params.job:q} > {log:q} 2>&1"
