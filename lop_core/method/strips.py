"""Products of many vectors with few rows, in the form that the BLAS at hand does fastest.

OpenBLAS copies both factors into a layout of its own before it multiplies. With few rows, that
takes a fifth of the time. Its AVX-512 kernels skip the copy for small products, so there the
vectors go in strips. Other kernels would copy the rows again for each strip.
"""

from functools import cache

import numpy as np

from lop_core.method.threads import blas_libraries
from lop_core.types import Floats

_STRIP = 4  # vectors; the kernel takes this many at a time
# What OpenBLAS counts as small: see its dgemm_small_kernel_permit_skylakex.c.
_MOST_RESULTS = 1200
_MOST_MULTIPLICATIONS = 1_000_000
_FEWEST_VARIABLES = 32
_AVX512_KERNELS = {"SkylakeX", "Cooperlake", "SapphireRapids"}


def inner_products(vectors: Floats, rows: Floats, out: Floats | None = None) -> Floats:
    """vectors @ rows.T. `out` must be contiguous."""
    if out is None:
        out = np.empty((len(vectors), len(rows)))
    done = len(vectors) // _STRIP * _STRIP if _strips_are_faster(rows) else 0
    if done:
        strips = vectors[:done].reshape(-1, _STRIP, rows.shape[1])
        np.matmul(strips, rows.T, out=out[:done].reshape(-1, _STRIP, len(rows)))
    if done < len(vectors):
        np.matmul(vectors[done:], rows.T, out=out[done:])
    return out


def _strips_are_faster(rows: Floats) -> bool:
    return (
        _STRIP * len(rows) <= _MOST_RESULTS
        and _STRIP * rows.size <= _MOST_MULTIPLICATIONS
        and rows.shape[1] >= _FEWEST_VARIABLES
        and _has_small_kernels()
    )


@cache
def _has_small_kernels() -> bool:
    kernels = {library.get("architecture") for library in blas_libraries().info()}
    return bool(kernels) and kernels <= _AVX512_KERNELS
