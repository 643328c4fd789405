# Read real data, and apply each method to them.


rule observe:
    """The sample that a test sees of real data."""
    input:
        model=planned_inputs("model"),
    output:
        "results/observe/{key}/{part}.npz",
    log:
        "results/observe/{key}/{part}.log",
    localrule: True
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT


rule analyse:
    """One method on that sample."""
    input:
        model=planned_inputs("model"),
        quantities=planned_inputs("quantities"),
        samples=planned_inputs("samples"),
        code=generated_for_method,
        given=earlier_answers,
    output:
        "results/analyse/{key}/{part}.npz",
    log:
        "results/analyse/{key}/{part}.log",
    localrule: True
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT
