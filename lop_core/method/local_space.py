"""Rows in the local spaces of a block of cores.

With x0 a core's origin, D its spanning rows less x0, and w = 1 / variance within the core:

    coordinates  z = L^-1 (D * w) (x - x0),   where L L^T = (D * w) D^T
    OD^2         = x^2 . w - 2 x . (x0 * w) + x0^2 . w - |z|^2

LDA ignores the choice of origin and basis, and so does the distance from the core's span; so
these matrix products stand in for an SVD of each core. Where the subtraction would lose too many
digits, the row is projected directly.
"""

from typing import NamedTuple

import numpy as np

from lop_core.method.cores import Block
from lop_core.method.kept_spaces import KeptSpaces, Spaces
from lop_core.method.linalg import RANK_TOLERANCE, squared_lengths
from lop_core.method.products import products_and_spaces, products_in, subtract_origin
from lop_core.method.rows import Rows
from lop_core.types import Floats, Ints

# OD^2 is trusted above this share of the terms it is the difference of ...
_CANCELLATION = 1e-7
# ... and above this share times the condition of the core's inner products.
_CANCELLATION_PER_CONDITION = 1e-12
# Beyond this condition every row is projected directly.
_WORST_CONDITION = 1e8


class Projection(NamedTuple):
    features: Floats  # (global axes + 1 + rank, cores, rows): global scores, OD, coordinates
    spaces: Spaces


class Frame(NamedTuple):
    """One core's local space, spelled out over all variables."""

    origin: Floats
    scale: Floats  # 1 / standard deviation, and 0 for variables that are constant in the core
    basis: Floats  # (rank, p), orthonormal
    factor: Floats  # L

    def split(self, X: Floats) -> tuple[Floats, Floats, Floats]:
        """Coordinates (m, rank), residuals (m, p) and orthogonal distances (m,) of rows."""
        residuals = (X - self.origin) * self.scale
        lengths = squared_lengths(residuals)
        coordinates = residuals @ self.basis.T
        residuals -= coordinates @ self.basis
        squared = squared_lengths(residuals)
        squared[squared <= RANK_TOLERANCE**2 * lengths] = 0
        return coordinates, residuals, np.sqrt(squared)


def core_frame(train: Rows, members: Ints, rank: int) -> Frame:
    core = train.take(members)
    scale = np.sqrt(subtract_origin(core))
    basis, triangle = np.linalg.qr((core[1 : rank + 1] * scale).T)
    # A positive diagonal makes this the basis that the Cholesky factor gives.
    signs = np.copysign(1, np.diagonal(triangle))
    return Frame(core[0], scale, (basis * signs).T, triangle.T * signs)


def project(train: Rows, block: Block, rows: Rows, kept: KeptSpaces | None = None) -> Projection:
    n_global = rows.global_scores.shape[1]
    features = np.empty((n_global + 1 + block.rank, len(block.cores), len(rows)))
    features[:n_global] = rows.global_scores.T[:, None, :]
    local = features[n_global:]
    known = kept.get(block) if kept else None
    if known:
        lengths, spaces = products_in(known, train, block, rows, local), known
    else:
        lengths, spaces = products_and_spaces(train, block, rows, local)
    lengths += spaces.on_origin[:, :1]
    condition = spaces.condition

    squared = local[0]
    squared *= -2
    squared += lengths
    squared -= np.einsum("ijk,ijk->jk", local[1:], local[1:])
    lengths *= np.maximum(_CANCELLATION, _CANCELLATION_PER_CONDITION * condition)[:, None]
    doubtful = squared < lengths
    inside = _inside(block, train, rows)
    squared[inside], doubtful[inside] = 0, False
    unsound = condition > _WORST_CONDITION
    doubtful[unsound] = True
    np.sqrt(np.maximum(squared, 0, out=squared), out=squared)

    for core in np.flatnonzero(doubtful.any(axis=1)):
        which = np.flatnonzero(doubtful[core])
        frame = core_frame(train, block.members[core], block.rank)
        coordinates, _, local[0, core, which] = frame.split(rows.take(which))
        local[1:, core, which] = coordinates.T
        if unsound[core] and not known:
            spaces.inverse[core] = np.linalg.pinv(frame.factor)
    if kept and not known:
        kept.put(block, spaces)
    return Projection(features, spaces)


def _inside(block: Block, train: Rows, rows: Rows) -> tuple[Ints, ...]:
    """Indices into (cores, rows) of the rows known to be in the core, whose OD is 0."""
    if rows is train:
        return np.arange(len(block.cores))[:, None], block.members
    if rows.training_rows is None:
        return np.nonzero(np.empty((0, 0)))
    return np.nonzero((block.members[:, :, None] == rows.training_rows).any(axis=1))
