import atexit
import gc
import json
import os
import shutil
import sys
from functools import cache

from snakemake.exceptions import WorkflowError

from lifetest.errors import InputError
from lifetest.files.ownership import announce_set_aside, discard, make_way
from lifetest.files.store import write_text
from lifetest.methods.code import GENERATORS
from lifetest.methods.registry import all_methods
from lifetest.runner.forkserver import server
from lifetest.runner.cleaning import remember
from lifetest.runner.config import ROOT, read_config
from lifetest.runner.up_to_date import RECORD, record_finished, still_finished
from lifetest.runner.keys import script_of
from lifetest.runner.lifeline import watch_lifeline
from lifetest.runner.lock import hold_lock
from lifetest.runner.manifest import read_manifest
from lifetest.runner.outputs import date_no_later_than_now, make_way_for_deletion, make_way_for_job
from lifetest.runner.run import REPORTS, Run
from lifetest.runner.submitted import Submission, record_submissions, recorded_submission

# Scripts run through `shell:`, which starts faster than `script:` and allows spaces in paths.
# A job's settings go to standard input, since Linux limits the length of an argument.
RUN_SCRIPT = "set -- {params.job[command]:q}; . {params.job[launcher]:q} > {log:q} 2>&1"
LAUNCHER = str(ROOT / "scripts" / "launch.sh")
# A cluster's job inherits the address, which means nothing on its node.
os.environ.pop(server.ADDRESS, None)
CAPTIONS = workflow.current_basedir.join("../report")
# For each report that is a folder: its place in Snakemake's own report, and the files shown there.
SHOWN_OF_FOLDERS = {
    "tables": ("Tables", ".csv"),
    "figures": ("Figures", ".png"),
    "comparison": ("Audit", ".png"),
}
watch_lifeline(is_local=lambda: workflow.local_exec)


wildcard_constraints:
    key="[0-9a-f]+",
    revision="[0-9]+",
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


def try_own_method(*arguments):
    """It draws samples, which no study without methods of its own should pay for importing."""
    from lifetest.simulation import first_answers

    return first_answers.try_own_method(*arguments)


@cache
def the_run():
    """The plan lives as long as the run, so searching it for garbage would only take time."""
    gc.disable()
    try:
        run = Run(config, try_own_method)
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
        atexit.register(announce_set_aside)
        discard(RECORD)
        remember(the_run())
        # A killed run leaves its copy of an output marked `update`, which could stop the next copy.
        shutil.rmtree(".snakemake/backups/reports", ignore_errors=True)
        jobs = list(filter(is_our_job, workflow.dag.needrun_jobs()))
        for job in jobs:
            make_way_for_job(map(Path, job.output), map(Path, job.log), job.message)
        date_no_later_than_now(map(Path, {path for job in jobs for path in job.input}))
        if not workflow.local_exec:
            prepare_nodes(job for job in jobs if not job.is_local)
    except InputError as error:
        raise WorkflowError(f"Error: {error}") from None
    except OSError as error:
        raise WorkflowError(f"Error: {error}. Mend that and run the same command again.") from None
    if the_run().config.fork_server:
        server.start()
    drop_idle_rate_limit()


def is_our_job(job):
    """A workflow that imports ours has rules of its own, whose outputs are not ours to guard."""
    return Path(job.rule.snakefile).resolve().is_relative_to(ROOT / "workflow")


def prepare_nodes(jobs):
    """Store what these jobs need on their nodes, so that none has to plan the run again."""
    record_submissions(planned(job.wildcards) for job in jobs)
    # Snakemake does not quote --config for the shell, where a path's ' or $ would break out.
    given, path = workflow.config_settings, Path(".snakemake", "config.json")
    write_text(path, json.dumps(dict(given.config)))
    given.configfiles, given.config_args = [*given.configfiles, path], []


def drop_idle_rate_limit():
    """Local jobs never reach the default rate, yet its timers wake the scheduler once a second for
    every job that has ended. That is over a tenth of a full run's CPU. A lower rate is kept."""
    limiter = workflow.scheduler.job_rate_limiter
    if workflow.local_exec and limiter and limiter.max_jobs >= 100 * limiter.timespan:
        workflow.scheduler.job_rate_limiter = None


def conclude():
    from lifetest.reporting.console.terminal import summary

    record_finished(the_run())
    print(summary(the_run()))


def described(job):
    """What a rule's `message` and `shell` need of a job."""
    command = [sys.executable, str(script_of(job.script)), job.to_json()]
    return {"title": job.title, "launcher": LAUNCHER, "command": command}


def planned(wildcards):
    """The job of the cache whose output has this key, with the resources that it asks for."""
    key, part = wildcards.key, wildcards.get("part")
    if workflow.remote_exec and (recorded := recorded_submission(key, part)):
        return recorded
    job = the_run().job(key, part)
    return Submission(job, the_run().resources[job.output])


def cached_job(wildcards):
    return described(planned(wildcards).job)


def made_as(*names):
    """The job's inputs of these names."""
    return lambda wildcards: [p for n in names for p in planned(wildcards).job.inputs.get(n, [])]


def generated_for_method(wildcards):
    return made_as(*GENERATORS)(wildcards)


def earlier_answers(wildcards):
    """The outputs of the methods that this job reads."""
    others = {"model", "quantities", "samples", *GENERATORS}
    return made_as(*(name for name in planned(wildcards).job.inputs if name not in others))(
        wildcards
    )


def memory(wildcards, attempt):
    return planned(wildcards).resources.on_attempt(attempt).megabytes


def minutes(wildcards, attempt):
    return planned(wildcards).resources.on_attempt(attempt).minutes


def stamp_of(report):
    return lambda wildcards: the_run().studies[wildcards.study].edition(report).stamp


def cache_read_by(report):
    return lambda wildcards: the_run().studies[wildcards.study].cached_inputs(report)


def reports_on_page(wildcards):
    study = the_run().studies[wildcards.study]
    return [study.edition(name).output for name in study.shown_on_page]


def report_job(report):
    return lambda wildcards: described(the_run().studies[wildcards.study].job(report))


def overview_stamp(name):
    return lambda wildcards: the_run().edition(name).stamp


def read_by_overview(name):
    return lambda wildcards: the_run().overview_inputs(name)


def overview_job(name):
    return lambda wildcards: described(the_run().overview_job(name))


def needs_the_graph():
    """To draw it, to report on it, or to run a part of it again."""
    asked = workflow.dag_settings
    forced = asked.forceall or asked.forcerun or asked.forcetargets or asked.batch
    return forced or workflow.execution_settings is None


def shown_of_folder(edition):
    """The files of a folder for `snakemake --report`, which no rule can name as its outputs."""
    subcategory, suffix = SHOWN_OF_FOLDERS.get(edition.name, ("", None))
    folder, caption = Path(edition.path), CAPTIONS.join(f"{edition.name}.rst")
    for path in (folder.parent / name for name in read_manifest(folder).files):
        if path.suffix == suffix and path.is_file():
            yield report(str(path), caption, edition.study, subcategory, {"file": path.stem})


def targets(*reports):
    def paths(wildcards):
        if FINISHED and {*reports} <= {*REPORTS, "index"} and not needs_the_graph():
            return [str(RECORD)]
        editions = the_run().editions(*reports)
        # Stamps are targets too: Snakemake would not remake one for a report that exists.
        paths = [path for each in editions for path in (each.stamp, each.output)]
        if workflow.execution_settings is None:
            paths += [path for each in editions for path in shown_of_folder(each)]
        elif not workflow.dryrun:
            # Snakemake stumbles over a dangling link or a folder there, before it calls `begin`.
            for path in filter(os.path.lexists, paths):
                if not Path(path).is_file():
                    make_way(Path(path))
        return paths

    return paths


# While the last run's reports stand, nothing is planned unless Snakemake asks for a job.
FINISHED = None if workflow.remote_exec else still_finished(settings())
# On a node, the job has been submitted already.
IS_SMALL = not workflow.remote_exec and (FINISHED or the_run()).is_small
# Snakemake calls no hook before it does this.
if "--delete-all-output" in sys.argv and not workflow.output_settings.dryrun:
    make_way_for_deletion(the_run())
    announce_set_aside()
