"""Results in the types that JSON has."""

import math
from collections.abc import Callable
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np


def json_value(value: Any, leaf: Callable[[Any], Any] = lambda value: value) -> Any:
    """`value` as dicts, lists and Python's own numbers, with None for one that is not finite.

    `leaf` converts each single value further.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: json_value(item, leaf) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item, leaf) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else leaf(value)
