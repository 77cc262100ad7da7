"""Type names for arrays, and for a function that can replace `map`."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Times = NDArray[np.datetime64]
Map = Callable[[Callable[[Any], Any], Any], Iterable[Any]]  # It may use other processes.

GOLDEN = (5**0.5 - 1) / 2  # Its multiples spread evenly from 0 to 1, however many are taken.
