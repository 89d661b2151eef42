"""Stacks of small matrices: what NumPy's batched routines lack."""

import numpy as np

from lop_core.types import Bools, Floats

# A direction shorter than this share of the vector it came from is rounding, not data.
RANK_TOLERANCE = 1e-7
_DIRECT_INVERSE_SIZE = 12


def cholesky_each(matrices: Floats) -> tuple[Floats, Bools]:
    """Lower factors, and which exist; a matrix that is not positive definite gets the identity."""
    try:
        return np.linalg.cholesky(matrices), np.ones(len(matrices), dtype=bool)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.eye(matrices.shape[1])[None], np.zeros(1, dtype=bool)
    factors, exists = zip(*(cholesky_each(matrix[None]) for matrix in matrices), strict=True)
    return np.concatenate(factors), np.concatenate(exists)


def invert_lower(factors: Floats) -> Floats:
    """Inverses of lower triangular matrices, by halves: a fraction of a general inverse's work."""
    size = factors.shape[1]
    if size <= _DIRECT_INVERSE_SIZE:
        return np.linalg.inv(factors)
    half = size // 2
    inverse = np.zeros_like(factors)
    inverse[:, :half, :half] = top = invert_lower(factors[:, :half, :half])
    inverse[:, half:, half:] = bottom = invert_lower(factors[:, half:, half:])
    inverse[:, half:, :half] = -(bottom @ factors[:, half:, :half] @ top)
    return inverse


def diagonals(matrices: Floats) -> Floats:
    return np.diagonal(matrices, axis1=1, axis2=2)


def squared_lengths(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)
