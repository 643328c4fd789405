# Simulate the life tests, after a search for the best plan if a scenario asks for one.


rule optimal:
    """The best plan of removals, for a scenario that asks for it."""
    input:
        model=planned_inputs("model"),
        criteria=planned_inputs("quantities"),
    output:
        "results/optimal/{key}/optimal.json",
    log:
        "results/optimal/{key}/optimal.log",
    localrule: True
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT


rule samples:
    """Censored samples for a block of replicates."""
    input:
        model=planned_inputs("model"),
        plan=planned_inputs("optimal"),
    output:
        "results/samples/{key}/{part}.npz",
    log:
        "results/samples/{key}/{part}.log",
    localrule: IS_SMALL
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT
