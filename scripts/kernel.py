"""Generate a posterior's sampler, and compile it once for the jobs that follow."""

from lifetest.files.store import write_checked
from lifetest.inference.kernel import load_kernel
from lifetest.inference.sampler.generate import kernel_source
from lifetest.runner.job import Job, run


def main(job: Job) -> None:
    """Write the sampler's source, and cache its machine code."""
    write_checked(job.target, kernel_source(**job.settings))
    # Reading it compiles it here, once, for all the jobs that run chains.
    _ = load_kernel(job.target).run_length_library


if __name__ == "__main__":
    run(main)
