"""Time the search for a plan, start-up included: python -m benchmarks.plans"""

import json
import resource
import subprocess
import sys

from benchmarks.measures import Report

# The units and failures, how they must be searched, and the most CPU seconds.
SEARCHES = [(25, 6, "exhaustive", 5), (100, 40, "local", 20)]
_COMMAND = ["-m", "lifetest", "plan", "--truth", "shape=1.5", "--truth", "scale=10", "--json"]


def cpu_of_children() -> float:
    """The CPU seconds that all finished child processes have used."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    """Time each of `SEARCHES`, and fail if one is too slow or of the wrong kind."""
    report = Report()
    for units, failures, kind, most in SEARCHES:
        sizes, started = ["--units", str(units), "--failures", str(failures)], cpu_of_children()
        plan = json.loads(subprocess.check_output([sys.executable, *_COMMAND, *sizes]))
        name = f"n = {units}, m = {failures}, {plan['plans_tried']:,} plans"
        report.at_most(f"{name}: CPU seconds", cpu_of_children() - started, most)
        report.agreement(name, [f"the search was {plan['search']}"] * (plan["search"] != kind))
    report.close()
    sys.exit("\n".join(report.failures) or None)


if __name__ == "__main__":
    main()
