rule samples:
    """Censored samples for a block of replicates."""
    input:
        job_inputs("samples", "npz"),
    output:
        "results/samples/{key}/{block}.npz",
    log:
        "results/samples/{key}/{block}.log",
    localrule: RUN.is_small
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("samples", "npz"),
        runtime=runtime("samples", "npz"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"
