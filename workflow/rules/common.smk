import gc
import os
import shutil
import sys
from functools import cache

from snakemake.exceptions import WorkflowError

from lifetest.errors import InputError
from lifetest.methods.code import GENERATORS
from lifetest.methods.registry import all_methods
from lifetest.runner import server
from lifetest.runner.cleaning import remember
from lifetest.runner.config import ROOT, read_config
from lifetest.runner.finished import RECORD, record_finished, still_finished
from lifetest.runner.keys import script_of
from lifetest.runner.lock import hold_lock
from lifetest.runner.run import REPORTS, Run

# Scripts run through `shell:`, which starts faster than `script:` and allows spaces in paths.
# A job's settings go to standard input, since Linux limits the length of an argument.
RUN_SCRIPT = "set -- {params.job[command]:q}; . {params.job[launcher]:q} > {log:q} 2>&1"
LAUNCHER = str(ROOT / "scripts" / "launch.sh")
# A cluster's job inherits the address, which means nothing on its node.
os.environ.pop(server.ADDRESS, None)


wildcard_constraints:
    key="[0-9a-f]+",
    edition="[0-9]+",
    part="[^/.]+",
    study="[^/]+",
    report="[a-z_]+",


def settings():
    try:
        if workflow.storage_settings.default_storage_provider:
            raise InputError("lifetest needs a shared file system. Use no storage plugin.")
        return read_config(config)
    except InputError as error:
        raise WorkflowError(error.report) from None


@cache
def the_run():
    """The plan lives as long as the run, so searching it for garbage would only take time."""
    gc.disable()
    try:
        run = Run(config)
        run.check()
        return run
    except InputError as error:
        raise WorkflowError(error.report) from None
    finally:
        gc.freeze()
        gc.enable()


def begin():
    """Snakemake skips a module's `onstart`, so a workflow that imports ours calls this in its own."""
    try:
        hold_lock()
        RECORD.unlink(missing_ok=True)
        remember(the_run())
        # A killed run leaves its copy of a folder marked `update`, which would stop the next copy.
        shutil.rmtree(".snakemake/backups/reports", ignore_errors=True)
    except InputError as error:
        raise WorkflowError(f"Error: {error}") from None
    except OSError as error:
        raise WorkflowError(f"Error: {error}. Mend that and run the same command again.") from None
    if the_run().config.fork_server:
        server.start()
    drop_idle_rate_limit()


def drop_idle_rate_limit():
    """Local jobs never reach the default rate, yet its timers wake the scheduler once a second for
    every job that has ended. That is over a tenth of a full run's CPU. A lower rate is kept."""
    limiter = workflow.scheduler.job_rate_limiter
    if workflow.local_exec and limiter and limiter.max_jobs >= 100 * limiter.timespan:
        workflow.scheduler.job_rate_limiter = None


def conclude():
    from lifetest.reporting.terminal import summary

    record_finished(the_run())
    print(summary(the_run()))


def described(job):
    """What a rule's `message` and `shell` need of a job."""
    command = [sys.executable, str(script_of(job.script)), job.to_json()]
    return {"title": job.title, "launcher": LAUNCHER, "command": command}


def planned(wildcards):
    """The job of the cache whose output has this key."""
    return the_run().job(wildcards.key, wildcards.get("part"))


def cached_job(wildcards):
    return described(planned(wildcards))


def made_as(*names):
    """The job's inputs of these names."""
    return lambda wildcards: [p for n in names for p in planned(wildcards).inputs.get(n, [])]


def generated_for_method(wildcards):
    return made_as(*GENERATORS)(wildcards)


def earlier_answers(wildcards):
    """The outputs of the methods that this job reads."""
    others = {"model", "quantities", "samples", *GENERATORS}
    return made_as(*(name for name in planned(wildcards).inputs if name not in others))(wildcards)


def memory(wildcards, attempt):
    return the_run().resources[planned(wildcards).output].on_attempt(attempt).megabytes


def minutes(wildcards, attempt):
    return the_run().resources[planned(wildcards).output].on_attempt(attempt).minutes


def stamp_of(report):
    return lambda wildcards: the_run().studies[wildcards.study].stamp(report)


def cache_read_by(report):
    return lambda wildcards: the_run().studies[wildcards.study].cached_inputs(report)


def reports_on_page(wildcards):
    return the_run().studies[wildcards.study].shown_on_page()


def report_job(report):
    return lambda wildcards: described(the_run().studies[wildcards.study].job(report))


def overview_stamp(name):
    return lambda wildcards: the_run().stamp(name)


def read_by_overview(name):
    return lambda wildcards: the_run().overview_inputs(name)


def overview_job(name):
    return lambda wildcards: described(the_run().overview_job(name))


def needs_the_graph():
    """To draw it, to report on it, or to run a part of it again."""
    asked = workflow.dag_settings
    forced = asked.forceall or asked.forcerun or asked.forcetargets or asked.batch
    return forced or workflow.execution_settings is None


def targets(*reports):
    def paths(wildcards):
        if FINISHED and {*reports} <= {*REPORTS, "index"} and not needs_the_graph():
            return [str(RECORD)]
        return the_run().targets(*reports)

    return paths


# While the last run's reports stand, nothing is planned unless Snakemake asks for a job.
FINISHED = still_finished(settings())
IS_SMALL = (FINISHED or the_run()).is_small
