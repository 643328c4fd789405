rule mle:
    """Maximum likelihood for a block of replicates."""
    input:
        job_inputs("mle", "npz"),
    output:
        "results/mle/{key}/{block}.npz",
    log:
        "results/mle/{key}/{block}.log",
    localrule: RUN.is_small
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("mle", "npz"),
        runtime=runtime("mle", "npz"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"
