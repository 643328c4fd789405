rule samples:
    """Censored samples for a block of replicates."""
    input:
        job_inputs,
    output:
        "results/samples/{key}/{block}.npz",
    log:
        "results/samples/{key}/{block}.log",
    conda:
        "../envs/lifetest.yaml"
    params:
        job=job_json,
    shell:
        "{PYTHON:q} -P {SCRIPTS:q}/samples.py {params.job:q} > {log:q} 2>&1"
