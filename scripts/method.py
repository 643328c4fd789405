"""Run one method on a block of replicates, or on real data. The job names the method."""

from lifetest.runner.job import run
from lifetest.simulation.method_job import run_method as main

if __name__ == "__main__":
    run(main)
