"""Random streams that depend on nothing but the seed, the data's design, the stage and a number."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

import numpy as np


def streams(identity: Any, stage: str, replicates: Iterable[int]) -> list[np.random.Generator]:
    """One random generator for each of these replicates, for use in this stage.

    `identity` holds the seed and how the data arise.
    """
    digest = hashlib.sha256(json.dumps([identity, stage], sort_keys=True).encode()).digest()
    entropy = int.from_bytes(digest[:16], "little")
    return [
        np.random.Generator(np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=(number,))))
        for number in replicates
    ]
