rule stamp:
    """Mark the key that a report must be made from, and forget any other."""
    output:
        "results/current/{study}/{report}/{key}",
    log:
        "results/logs/{study}/{report}-{key}.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        folder=subpath(output[0], parent=True),
    shell:
        "(rm -f {params.folder:q}/* && touch {output:q}) > {log:q} 2>&1"


rule write_results:
    """Every value of a study, in long form."""
    input:
        report_inputs("results"),
    output:
        "reports/{study}/results.csv",
    log:
        "results/logs/{study}/results.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        job=report_json("results"),
    shell:
        "{PYTHON:q} -P {SCRIPTS:q}/results.py {params.job:q} > {log:q} 2>&1"


rule write_tables:
    """The study's tables as CSV and LaTeX."""
    input:
        report_inputs("tables"),
    output:
        directory("reports/{study}/tables"),
    log:
        "results/logs/{study}/tables.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        job=report_json("tables"),
    shell:
        "{PYTHON:q} -P {SCRIPTS:q}/tables.py {params.job:q} > {log:q} 2>&1"


rule write_diff:
    """Each printed number beside ours."""
    input:
        report_inputs("diff"),
    output:
        "reports/{study}/diff.csv",
    log:
        "results/logs/{study}/diff.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        job=report_json("diff"),
    shell:
        "{PYTHON:q} -P {SCRIPTS:q}/diff.py {params.job:q} > {log:q} 2>&1"
