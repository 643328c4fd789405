"""What the logger plugin shows of Snakemake's records."""

import logging
from subprocess import CalledProcessError
from types import SimpleNamespace

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from lifetest.runner.refusals import INTERRUPTED
from snakemake_logger_plugin_lifetest import LogHandler


@pytest.mark.parametrize("status", [1, INTERRUPTED])
def test_the_exit_status_tells_an_interrupted_job_from_a_failed_one(status, tmp_path, capsys):
    (log := tmp_path / "job.log").write_text("A study's own code printed: Interrupted.")
    quiet = SimpleNamespace(dryrun=False, verbose=False, printshellcmds=False, debug_dag=False)
    handler = LogHandler(quiet, None)
    command = f"RuleException:\nCalledProcessError in file:\n{CalledProcessError(status, 'job')}"
    for fields in (
        {"event": LogEvent.ERROR, "msg": command},
        {"event": LogEvent.JOB_ERROR, "rule_name": "mle", "rule_msg": None, "log": [log]},
    ):
        handler.emit(logging.makeLogRecord(fields))
    assert ("A job of the rule mle failed" in capsys.readouterr().err) == (status == 1)
