"""Checks on arrays that come back from a file, which may be damaged."""

import numpy as np

from lop_core.types import Floats

_ROUNDING = 1e-9


def checked_array(
    values: object,
    shape: tuple[int | None, ...],
    lowest: float = -np.inf,
    highest: float = np.inf,
) -> Floats:
    """`values` as finite floats of this shape (None: any length but 0), or a ValueError."""
    array = np.asarray(values, dtype=np.float64)
    if array.ndim != len(shape) or any(
        actual == 0 or expected not in (None, actual)
        for expected, actual in zip(shape, array.shape, strict=True)
    ):
        raise ValueError(f"an array has shape {array.shape} where {shape} belongs")
    within = (array >= lowest - _ROUNDING) & (array <= highest + _ROUNDING)
    if not (np.isfinite(array) & within).all():
        raise ValueError("an array holds values out of range")
    return array
