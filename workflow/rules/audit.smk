rule write_diff:
    """Each printed number beside ours, with its verdict."""
    input:
        report_inputs("diff"),
    output:
        report(
            "reports/{study}/diff.csv",
            caption="../report/diff.rst",
            category="{study}",
            subcategory="Audit",
            labels={"file": "diff"},
        ),
    log:
        "results/logs/{study}/diff.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("diff"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_checks:
    """Contradictions within the printed numbers."""
    input:
        report_inputs("checks"),
    output:
        report(
            "reports/{study}/checks.csv",
            caption="../report/checks.rst",
            category="{study}",
            subcategory="Audit",
            labels={"file": "checks"},
        ),
    log:
        "results/logs/{study}/checks.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("checks"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_claims:
    """The paper's conclusions, tested on its tables and on ours."""
    input:
        report_inputs("claims"),
    output:
        report(
            "reports/{study}/claims.csv",
            caption="../report/claims.rst",
            category="{study}",
            subcategory="Audit",
            labels={"file": "claims"},
        ),
    log:
        "results/logs/{study}/claims.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("claims"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_comparison:
    """Figures of the printed numbers against ours."""
    input:
        report_inputs("comparison"),
    output:
        report(
            directory("reports/{study}/comparison"),
            patterns=["{name}.png"],
            caption="../report/comparison.rst",
            category="{study}",
            subcategory="Audit",
            labels={"file": "{name}"},
        ),
    log:
        "results/logs/{study}/comparison.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("comparison"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_calibration:
    """The verdict rule's false alarms and power on fake papers."""
    input:
        overview_inputs("calibration"),
    output:
        "reports/calibration.csv",
    log:
        "results/logs/calibration.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=overview_command("calibration"),
    shell:
        "{params.command:q} > {log:q} 2>&1"
