rule elicit:
    """A prior matched to all the MLEs of a scenario."""
    input:
        job_inputs("elicit", "npz"),
    output:
        "results/elicit/{key}/elicit.npz",
    log:
        "results/elicit/{key}/elicit.log",
    localrule: RUN.is_small
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("elicit", "npz"),
        runtime=runtime("elicit", "npz"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule lindley:
    """Lindley's approximation for a block of replicates."""
    input:
        job_inputs("lindley", "npz"),
    output:
        "results/lindley/{key}/{block}.npz",
    log:
        "results/lindley/{key}/{block}.log",
    localrule: RUN.is_small
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("lindley", "npz"),
        runtime=runtime("lindley", "npz"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule mcmc:
    """A chain for each replicate of a block."""
    input:
        job_inputs("mcmc", "npz"),
    output:
        "results/mcmc/{key}/{block}.npz",
    log:
        "results/mcmc/{key}/{block}.log",
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("mcmc", "npz"),
        runtime=runtime("mcmc", "npz"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule quadrature:
    """The exact posterior of each replicate of a block."""
    input:
        job_inputs("quadrature", "npz"),
    output:
        "results/quadrature/{key}/{block}.npz",
    log:
        "results/quadrature/{key}/{block}.log",
    conda:
        "../envs/lifetest.yaml"
    resources:
        mem_mb=memory("quadrature", "npz"),
        runtime=runtime("quadrature", "npz"),
    params:
        command=job_command,
    shell:
        "{params.command:q} > {log:q} 2>&1"
