"""Make results fit to be written as JSON."""

import math
from typing import Any


def without_nan(value: Any) -> Any:
    """A copy of nested dicts and lists with None for each NaN or infinity, which JSON lacks."""
    if isinstance(value, dict):
        return {key: without_nan(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(without_nan, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
