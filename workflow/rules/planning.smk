# Read the config and the studies, and plan every job. The rules only look their jobs up.
import gc
from functools import cache

from snakemake_logger_plugin_lifetest import RefusedRun

from lifetest.errors import InputError
from lifetest.runner.config import read_config
from lifetest.runner.run import Run
from lifetest.runner.submitted import Submission, recorded_submission
from lifetest.runner.up_to_date import still_finished


def checked_config():
    """The run's validated settings."""
    try:
        if workflow.storage_settings.default_storage_provider:
            raise InputError("lifetest needs a shared file system. Use no storage plugin.")
        return read_config(config)
    except InputError as error:
        raise RefusedRun(error) from None


def try_own_method(*arguments):
    """Call a study's own method on trial samples, to learn the shape of its answer."""
    # No study without methods of its own should pay for importing this.
    from lifetest.simulation import first_answers

    return first_answers.try_own_method(*arguments)


@cache
def run_plan():
    """The checked plan of this run, which is made once."""
    # The plan lives as long as the run, so searching it for garbage would only take time.
    gc.disable()
    try:
        run = Run(config, try_own_method)
        run.check()
        return run
    except InputError as error:
        raise RefusedRun(error) from None
    finally:
        gc.freeze()
        gc.enable()


def submission_of(wildcards):
    """The job of the cache whose output has this key, with the resources that it asks for."""
    key, part = wildcards.key, wildcards.get("part")
    if workflow.remote_exec and (recorded := recorded_submission(key, part)):
        return recorded
    job = run_plan().job(key, part)
    return Submission(job, run_plan().resources[job.output])


# While the last run's reports stand, nothing is planned unless Snakemake asks for a job.
FINISHED_RUN = None if workflow.remote_exec else still_finished(checked_config())
# Whether the cheap stages stay on the submitting machine. A node's job has been submitted already.
IS_SMALL = not workflow.remote_exec and (FINISHED_RUN or run_plan()).is_small
