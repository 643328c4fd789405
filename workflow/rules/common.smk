import os
import sys

from lifetest.errors import InputError
from lifetest.files.lock import hold_lock
from lifetest.study.config import ROOT
from lifetest.study.run import Run

# Scripts run through `shell:`, which starts faster than `script:` and allows spaces in paths.
PYTHON = sys.executable
SCRIPTS = ROOT / "scripts"


wildcard_constraints:
    key="[0-9a-f]+",
    block="[0-9]+-[0-9]+",
    study="[^/]+",
    report="[a-z]+",


def refuse(error):
    """Stop with the message alone. Snakemake would wrap any exception in a traceback."""
    print(f"Error: {error}", file=sys.stderr, flush=True)
    os._exit(1)


def plan_run():
    try:
        return Run(config)
    except InputError as error:
        refuse(error)


def drop_default_rate_limit():
    """Under a rate limit Snakemake 9 leaves a timer running for every job that has ended.

    That took a tenth of a full run's CPU, and the default of 100 jobs a second never binds.
    """
    limit = getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduling_settings.max_jobs_per_timespan = None


def lock_directory():
    try:
        hold_lock(Path(".snakemake", "run.flock"))
    except InputError as error:
        refuse(error)


def print_summary():
    from lifetest.reporting.terminal import summary

    print(summary(RUN))


def cached_job(wildcards):
    return RUN.job(wildcards.key, wildcards.get("block", ""))


def job_inputs(wildcards):
    return [path for paths in cached_job(wildcards).inputs.values() for path in paths]


def job_json(wildcards):
    return cached_job(wildcards).to_json()


def report_inputs(report):
    def inputs(wildcards):
        planned = RUN.studies[wildcards.study]
        return [planned.stamp(report), *planned.summaries]

    return inputs


def report_json(report):
    def job(wildcards):
        return RUN.studies[wildcards.study].job(report).to_json()

    return job


RUN = plan_run()
drop_default_rate_limit()
