"""Type names shared across the core."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
# Python strings in an object array: a fixed-width dtype would pad every name to the longest.
Texts = NDArray[np.object_]

# What can be stored: JSON values and numeric arrays, nested in dicts and lists. Never objects.
State = dict[str, Any]

# Called with the finished share of a piece of work, from 0 to 1.
Progress = Callable[[float], None]
