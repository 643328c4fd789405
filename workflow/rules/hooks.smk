# What happens as Snakemake loads the workflow, before its first job, and after its last.
import atexit
import json
import os
import shutil
import sys

from snakemake_logger_plugin_lifetest import RefusedRun

from lifetest.errors import InputError
from lifetest.files.ownership import announce_set_aside, discard
from lifetest.files.store import write_text
from lifetest.runner.cleaning import record_run
from lifetest.runner.config import ROOT
from lifetest.runner.forkserver import server
from lifetest.runner.lifeline import watch_lifeline
from lifetest.runner.lock import hold_lock
from lifetest.runner.outputs import date_no_later_than_now, make_way_for_deletion, make_way_for_job
from lifetest.runner.submitted import record_submissions
from lifetest.runner.up_to_date import FINISHED_RECORD, record_finished

# A cluster's job inherits the fork server's address, which means nothing on its node.
os.environ.pop(server.ADDRESS_VARIABLE, None)
# This comes before the planning, so that a run can be killed while it plans.
watch_lifeline(is_local=lambda: workflow.local_exec)


def begin():
    """Lock the directory, set aside users' files that are in the way, and start the fork server.

    Snakemake skips a module's `onstart`, so a workflow that imports ours calls this in its own.
    """
    try:
        hold_lock()
        atexit.register(announce_set_aside)
        discard(FINISHED_RECORD)
        record_run(run_plan())
        # A killed run leaves its copy of an output marked `update`, which could stop the next copy.
        shutil.rmtree(".snakemake/backups/reports", ignore_errors=True)
        jobs = list(filter(is_our_job, workflow.dag.needrun_jobs()))
        for job in jobs:
            make_way_for_job(map(Path, job.output), map(Path, job.log), job.message)
        date_no_later_than_now(map(Path, {path for job in jobs for path in job.input}))
        if not workflow.local_exec:
            prepare_nodes(job for job in jobs if not job.is_local)
    except (InputError, OSError) as error:
        raise RefusedRun(error) from None
    if run_plan().config.fork_server:
        server.start()
    drop_idle_rate_limit()


def conclude():
    """Record that the reports are up to date, and print the summary of the run."""
    from lifetest.reporting.console.run_summary import run_summary

    record_finished(run_plan())
    print(run_summary(run_plan()))


def guard_deletion():
    """Under `--delete-all-output`, first set aside whatever lifetest did not write."""
    if "--delete-all-output" in sys.argv and not workflow.output_settings.dryrun:
        make_way_for_deletion(run_plan())
        announce_set_aside()


def is_our_job(job):
    """Whether a job's rule is ours, and not one of a workflow that imports ours."""
    return Path(job.rule.snakefile).resolve().is_relative_to(ROOT / "workflow")


def prepare_nodes(jobs):
    """Store what these jobs need on their nodes, so that none has to plan the run again."""
    record_submissions(submission_of(job.wildcards) for job in jobs)
    # Snakemake does not quote --config for the shell, where a path's ' or $ would break out.
    given, path = workflow.config_settings, Path(".snakemake", "config.json")
    write_text(path, json.dumps(dict(given.config)))
    given.configfiles, given.config_args = [*given.configfiles, path], []


def drop_idle_rate_limit():
    """Switch off Snakemake's default limit on the rate of local jobs. A lower rate is kept.

    They never reach it, yet its timers wake the scheduler once a second for every job that has
    ended. That is over a tenth of a full run's CPU.
    """
    limiter = workflow.scheduler.job_rate_limiter
    if workflow.local_exec and limiter and limiter.max_jobs >= 100 * limiter.timespan:
        workflow.scheduler.job_rate_limiter = None
