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
        report(
            "reports/{study}/results.csv",
            caption="../report/results.rst",
            category="{study}",
            subcategory="Results",
            labels={"file": "results"},
        ),
    log:
        "results/logs/{study}/results.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("results"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_real_data:
    """The real-data rows alone, which need no simulation."""
    input:
        report_inputs("real_data"),
    output:
        report(
            "reports/{study}/real_data.csv",
            caption="../report/real_data.rst",
            category="{study}",
            subcategory="Results",
            labels={"file": "real_data"},
        ),
    log:
        "results/logs/{study}/real_data.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("real_data"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_tables:
    """The study's tables as CSV and LaTeX."""
    input:
        report_inputs("tables"),
    output:
        report(
            directory("reports/{study}/tables"),
            patterns=["{name}.csv"],
            caption="../report/tables.rst",
            category="{study}",
            subcategory="Tables",
            labels={"file": "{name}"},
        ),
    log:
        "results/logs/{study}/tables.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("tables"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_figures:
    """The study's figures as PNG and PDF."""
    input:
        report_inputs("figures"),
    output:
        report(
            directory("reports/{study}/figures"),
            patterns=["{name}.png"],
            caption="../report/figures.rst",
            category="{study}",
            subcategory="Figures",
            labels={"file": "{name}"},
        ),
    log:
        "results/logs/{study}/figures.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("figures"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_page:
    """The study's page."""
    input:
        report_inputs("page"),
    output:
        "reports/{study}/index.html",
    log:
        "results/logs/{study}/page.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=report_command("page"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_index:
    """The page over all studies."""
    input:
        overview_inputs("index"),
    output:
        "reports/index.html",
    log:
        "results/logs/index.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=overview_command("index"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule write_scoreboard:
    """The committed summary of a full run."""
    input:
        overview_inputs("scoreboard"),
    output:
        "reports/README.md",
    log:
        "results/logs/scoreboard.log",
    localrule: True
    conda:
        "../envs/lifetest.yaml"
    params:
        command=overview_command("scoreboard"),
    shell:
        "{params.command:q} > {log:q} 2>&1"
