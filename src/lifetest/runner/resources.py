"""The memory and time to ask a cluster for. See `docs/reference/performance.md`."""

import math
from typing import NamedTuple

from lifetest.censoring.design import (
    LifeTest,
    has_random_removals,
    is_tracked,
    most_events,
    sizes_of,
    tests_of,
)
from lifetest.methods.driver import Call
from lifetest.methods.protocol import Cost
from lifetest.runner.job import PIECE_SIZE
from lifetest.study.scenarios.scenario import Scenario

# On a node, each job also runs a Snakemake of its own.
_BASE_MEGABYTES = 700
_BASE_MINUTES = 5
# A job asks for this multiple of its estimated time. Nodes differ, and a job that runs out of time
# loses its work.
_TIME_MARGIN = 4


class Resources(NamedTuple):
    """The memory and the time that one job asks a cluster for."""

    megabytes: int = _BASE_MEGABYTES
    minutes: int = _BASE_MINUTES

    def on_attempt(self, attempt: int) -> "Resources":
        """The request for an attempt, counted from 1. It doubles at each retry."""
        return Resources(*(amount * 2 ** (attempt - 1) for amount in self))


def resources_for(stage: str, call: Call | None, scenario: Scenario, replicates: int) -> Resources:
    """Estimate the memory and time for a job of so many replicates.

    It goes by the bytes and nanoseconds that one replicate takes, as measured for the papers.
    """
    if scenario.data:
        return Resources(2 * _BASE_MEGABYTES + scenario.chain.draws // 100, 3 * _BASE_MINUTES)
    units = scenario.life_test["units"] if scenario.life_test else 0
    tests = tests_of(scenario.life_test) if scenario.life_test else []
    events = sum(map(most_events, tests))
    if call:
        cost = call.method.cost(events, scenario.options)
        is_in_pieces = call.method.scope == "block"
    elif is_in_pieces := stage == "samples":
        tracking = sum(map(_tracking_time, tests))
        cost = Cost(
            200 * events, 3e4 + 3e3 * events + 50 * units + tracking, 1e8 if tracking else 5e7
        )
    else:
        # A summarising job holds a few estimators at a time.
        columns = len(scenario.quantities) * (len(scenario.losses) + 4)
        cost = Cost(
            400 * len(scenario.quantities), (2e4 if stage == "resummarise" else 1e3) * columns
        )
    held = min(replicates, PIECE_SIZE) if is_in_pieces else replicates
    return Resources(
        _BASE_MEGABYTES + math.ceil((cost.fixed_memory + cost.memory * held) / 1e6),
        _BASE_MINUTES + math.ceil(_TIME_MARGIN * cost.time * replicates / 6e10),
    )


def _tracking_time(test: LifeTest) -> float:
    """The nanoseconds to simulate a test that follows every unit, or 0 for any other test.

    In such a test, each removal looks at all the units.
    """
    if "inspections" in test:
        occasions = len(test["inspections"]["times"])
    elif has_random_removals(test) or test.get("is_balanced"):
        occasions = test["failures"]
    else:
        occasions = sum(map(bool, test["removals"]))
    return is_tracked(test) * sum(sizes_of(test).values()) * (5e3 + 30 * occasions)
