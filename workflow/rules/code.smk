# Generate code from a study's formulas.
# SymPy runs only here, so that the many simulation jobs need not import it.


rule model:
    """The density, the survival function and their derivatives."""
    output:
        "results/model/{key}/model.py",
    log:
        "results/model/{key}/model.log",
    localrule: True
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT


rule quantities:
    """The quantities and their derivatives."""
    output:
        "results/quantities/{key}/quantities.py",
    log:
        "results/quantities/{key}/quantities.log",
    localrule: True
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT


rule prior:
    """A log prior and its derivatives."""
    output:
        "results/prior/{key}/prior.py",
    log:
        "results/prior/{key}/prior.log",
    localrule: True
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT


rule kernel:
    """The compiled sampler."""
    output:
        "results/kernel/{key}/kernel.py",
    log:
        "results/kernel/{key}/kernel.log",
    localrule: True
    params:
        job=cached_job,
    message:
        "{params.job[title]}"
    shell:
        RUN_SCRIPT
