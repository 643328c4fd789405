"""List the wrong numbers of the zoo: python -m benchmarks.zoo [--seed N] [--lanes] [NAME ...]"""

import argparse
import sys
from collections import Counter

import numpy as np

from benchmarks.zoo import lanes, likelihood, posteriors
from benchmarks.zoo.families import FAMILIES


def main() -> int:
    """Check the chosen families, print all that is not right, and return 1 if any is wrong."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts of the names of the families to check")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--lanes", action="store_true", help="compare the compiled code with NumPy's instead"
    )
    options = parser.parse_args()
    families = [f for f in FAMILIES if any(name in f.name for name in options.names or [""])]
    if not families:
        parser.error("no family has such a name. benchmarks/zoo/families.py lists them.")
    with np.errstate(all="ignore"):
        check = lanes.check if options.lanes else likelihood.check
        findings = [each for family in families for each in check(family, options.seed)]
        for family in families:
            if family.name in posteriors.NAMES and not options.lanes:
                findings += posteriors.check(family, options.seed)
    for verdict in ("no reference", "flagged", "withheld", "wrong"):
        if listed := [each for each in findings if each.verdict == verdict]:
            print(f"{verdict.capitalize()}:")
        for each in listed:
            print(f"  {each.family}, unit {each.unit:g}, {each.number}: {each.detail}")
    counts = Counter(each.verdict for each in findings)
    tally = (
        f"{counts[verdict]} {verdict}" for verdict in ("right", "flagged", "withheld", "wrong")
    )
    print(f"{len(families)} families: {', '.join(tally)}.")
    return int(counts["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
