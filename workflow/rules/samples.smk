rule samples:
    """Censored samples for a block of replicates."""
    input:
        job_inputs("samples", "npz"),
    output:
        "results/samples/{key}/{block}.npz",
    log:
        "results/samples/{key}/{block}.log",
    conda:
        "../envs/lifetest.yaml"
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"
