"""List the wrong numbers of the zoo: python -m benchmarks.zoo [OPTIONS] [NAME ...]"""

import argparse
import sys
from collections import Counter

import numpy as np

from benchmarks.zoo import lanes, likelihood, posteriors, suprema
from benchmarks.zoo.families import FAMILIES
from benchmarks.zoo.irregular import IRREGULAR


def main() -> int:
    """Check the chosen families, print all that is not right, and return 1 if any is wrong."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts of the names of the families to check")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--lanes", action="store_true", help="compare the compiled code with NumPy's instead"
    )
    parser.add_argument(
        "--irregular", action="store_true", help="check the families of irregular.py instead"
    )
    options = parser.parse_args()
    names = options.names or [""]
    chosen = [each for each in FAMILIES if any(name in each.name for name in names)]
    irregular = [each for each in IRREGULAR if any(name in each.name for name in names)]
    families, irregular = ([], irregular) if options.irregular else (chosen, [])
    if not (families or irregular):
        parser.error("no family has such a name. families.py and irregular.py list them.")
    with np.errstate(all="ignore"):
        check = lanes.check if options.lanes else likelihood.check
        findings = [each for family in families for each in check(family, options.seed)]
        findings += [each for family in irregular for each in suprema.check(family, options.seed)]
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
    print(f"{len(families) + len(irregular)} families: {', '.join(tally)}.")
    return int(counts["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
