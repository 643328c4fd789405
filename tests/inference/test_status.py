import json
import subprocess
import sys

import numpy as np

from lifetest.inference.bootstrap.limits import lost_resamples
from lifetest.inference.status import (
    REASONS,
    Status,
    codes_in,
    export_codes,
    mark,
    reason,
    reasons_of,
    usable,
)


def test_flags_add_up_and_the_first_failure_stands():
    doubtful, missing = reason("a doubt", kept=True), reason("a failure")
    status = np.array([Status.OK, Status.UNSETTLED, Status.NO_MAXIMUM, Status.OK], dtype=np.uint8)
    status = mark(mark(status, True, doubtful), [False, False, True, True], missing)
    assert usable(status).tolist() == [True, True, False, False]
    assert list(map(reasons_of, status.tolist())) == [
        ["a doubt"],
        [REASONS[Status.UNSETTLED], "a doubt"],
        ["the likelihood has no finite maximum"],
        ["a failure"],
    ]


def test_another_process_learns_the_flags_and_counts_behind_a_code():
    lost = lost_resamples(7, 50)
    (code,) = mark(mark([Status.UNSETTLED], True, lost), True, Status.UNSETTLED).tolist()
    assert codes_in(code) == [Status.UNSETTLED, lost]
    program = (
        "from lifetest.inference.status import *; import json, sys;"
        f"import_codes(json.load(sys.stdin)); print([details_of(c) for c in codes_in({code})])"
    )
    exported = json.dumps(export_codes([code]))
    printed = subprocess.check_output([sys.executable, "-c", program], input=exported, text=True)
    assert printed.strip() == "[{}, {'resamples': [7, 50]}]"
