"""Measure the verdict rule on fake papers from our own engine."""

from pathlib import Path

from lifetest.audit.calibration import calibrate, write_calibration
from lifetest.runner.job import run
from lifetest.runner.report_jobs import overview_report
from lifetest.runner.run import Run


@overview_report
def main(path: Path, whole: Run) -> None:
    """Write calibration.csv, for the studies that have printed numbers."""
    studies = whole.studies.values()
    write_calibration(path, [calibrate(each) for each in studies if each.study.published])


if __name__ == "__main__":
    run(main)
