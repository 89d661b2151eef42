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
from lop_core.method.linalg import (
    RANK_TOLERANCE,
    cholesky_each,
    diagonals,
    invert_lower,
    squared_lengths,
)
from lop_core.method.rows import Rows
from lop_core.types import Floats, Ints

# OD^2 is trusted above this share of the terms it is the difference of ...
_CANCELLATION = 1e-7
# ... and above this share times the condition of the core's inner products.
_CANCELLATION_PER_CONDITION = 1e-12
# Beyond this condition every row is projected directly.
_WORST_CONDITION = 1e8
_SMALLEST_VARIANCE = 1e-100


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


def subtract_origin(core: Floats) -> Floats:
    """Turn core[1:] into differences from core[0], in place, and return 1 / variance.

    Equal values differ by exactly 0, so a constant variable has variance 0, and weight 0.
    """
    size, steps = len(core), core[1:]
    steps -= core[0]
    total = steps.sum(axis=0)
    total *= total
    total *= 1 / size
    squares = np.einsum("i...,i...->...", steps, steps)
    squares -= total
    varying = squares > _SMALLEST_VARIANCE
    squares += _SMALLEST_VARIANCE
    np.divide(size - 1, squares, out=squares)
    squares *= varying
    return squares


def whitening(products: Floats) -> tuple[Floats, Floats]:
    """L^-1 for each core's inner products, and an estimate of their condition."""
    factors, exists = cholesky_each(products)
    inverse = invert_lower(factors)
    largest = np.abs(inverse).max(axis=(1, 2), initial=0)
    condition = diagonals(products).max(axis=1, initial=0) * largest**2
    return inverse, np.where(exists, condition, 1e100)


def project(train: Rows, block: Block, rows: Rows, kept: KeptSpaces | None = None) -> Projection:
    n_global = rows.global_scores.shape[1]
    features = np.empty((n_global + 1 + block.rank, len(block.cores), len(rows)))
    features[:n_global] = rows.global_scores.T[:, None, :]
    local = features[n_global:]
    spaces = kept.get(block) if kept else None
    if spaces:
        lengths = _products_in(spaces, train, block, rows, local)
    else:
        lengths, spaces = _products_and_spaces(train, block, rows, local)
        if kept:
            kept.put(block, spaces)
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
    if unsound.any():
        spaces = spaces._replace(inverse=spaces.inverse.copy())
    np.sqrt(np.maximum(squared, 0, out=squared), out=squared)

    for core in np.flatnonzero(doubtful.any(axis=1)):
        which = np.flatnonzero(doubtful[core])
        frame = core_frame(train, block.members[core], block.rank)
        coordinates, _, local[0, core, which] = frame.split(rows.take(which))
        local[1:, core, which] = coordinates.T
        if unsound[core]:
            spaces.inverse[core] = np.linalg.pinv(frame.factor)
    return Projection(features, spaces)


def _inside(block: Block, train: Rows, rows: Rows) -> tuple[Ints, ...]:
    """Indices into (cores, rows) of the rows known to be in the core, whose OD is 0."""
    if rows is train:
        return np.arange(len(block.cores))[:, None], block.members
    if rows.training_rows is None:
        return np.nonzero(np.empty((0, 0)))
    return np.nonzero((block.members[:, :, None] == rows.training_rows).any(axis=1))


def _products_in(spaces: Spaces, train: Rows, block: Block, rows: Rows, out: Floats) -> Floats:
    """Fill `out` with x . (x0 * w), then z. Return x^2 . w."""
    whiten_first = _whitens_first(train, rows)
    lengths = np.zeros(out.shape[1:])
    for number, weights in enumerate(spaces.weights):
        vectors = spanning_vectors(train.tiles[number], block)
        vectors *= weights
        if whiten_first:
            vectors = _whitened(vectors, spaces.inverse)
        _add_products(vectors, weights, rows, number, out, lengths)
    _to_coordinates(out, spaces, whiten_first)
    return lengths


def _products_and_spaces(
    train: Rows, block: Block, rows: Rows, out: Floats
) -> tuple[Floats, Spaces]:
    """The same for cores whose spaces are worked out on the way, while each tile is in cache."""
    used, n_cores = block.rank + 1, len(block.cores)
    whiten_first = _whitens_first(train, rows)
    # The core's products with itself are among its products with the training rows.
    look_up = rows is train and not whiten_first
    products, lengths = np.zeros((n_cores, used, used)), np.zeros(out.shape[1:])
    weights = []
    for number, tile in enumerate(train.tiles):
        core = tile.take(block.members.T, axis=0)
        weights.append(subtract_origin(core))
        vectors = core[:used]
        if look_up:
            vectors *= weights[-1]
        else:
            products += _weigh_and_multiply(vectors, weights[-1])
        if whiten_first:
            inverse, condition = whitening(products[:, 1:, 1:])
            vectors = _whitened(vectors, inverse)
        _add_products(vectors, weights[-1], rows, number, out, lengths)
    if look_up:
        products = out[:, np.arange(n_cores)[:, None], block.members[:, :used]].swapaxes(0, 1)
        products[:, :, 1:] -= products[:, :, :1]
    if not whiten_first:
        inverse, condition = whitening(products[:, 1:, 1:])
    if look_up:
        # Looked-up products are rounded at the size of x0, which may dwarf the core's own.
        condition *= np.sqrt(1 + products[:, 0, 0] / np.maximum(diagonals(products)[:, -1], 1))
    spaces = Spaces(weights, products[:, :, 0], inverse, condition)
    _to_coordinates(out, spaces, whiten_first)
    return lengths, spaces


def spanning_vectors(tile: Floats, block: Block) -> Floats:
    """(1 + rank, cores, variables): x0, then D."""
    vectors = tile.take(block.members.T[: block.rank + 1], axis=0)
    vectors[1:] -= vectors[0]
    return vectors


def _whitens_first(train: Rows, rows: Rows) -> bool:
    """L^-1 can be applied to the variables or to the rows, whichever are fewer."""
    return len(train.tiles) == 1 and train.tiles[0].shape[1] < len(rows)


def _whitened(vectors: Floats, inverse: Floats) -> Floats:
    whitened = np.empty_like(vectors)
    whitened[0] = vectors[0]
    np.matmul(inverse, vectors[1:].swapaxes(0, 1), out=whitened[1:].swapaxes(0, 1))
    return whitened


def _add_products(
    vectors: Floats, weights: Floats, rows: Rows, number: int, out: Floats, lengths: Floats
) -> None:
    """Add the share of the tile with this number to both sums; the first tile starts `out`."""
    flat, stacked = out.reshape(-1, len(rows)), vectors.reshape(-1, vectors.shape[2])
    if number == 0:
        np.matmul(stacked, rows.tiles[0].T, out=flat)
    else:
        flat += stacked @ rows.tiles[number].T
    lengths += weights @ rows.squares(number).T


def _to_coordinates(out: Floats, spaces: Spaces, whitened: bool) -> None:
    coordinates, offsets = out[1:].swapaxes(0, 1), spaces.on_origin[:, 1:, None]
    if whitened:
        out[1:] -= (spaces.inverse @ offsets).swapaxes(0, 1)
    else:
        np.matmul(spaces.inverse, coordinates - offsets, out=coordinates)


def _weigh_and_multiply(vectors: Floats, weights: Floats) -> Floats:
    """Multiply (used, cores, variables) by w in place; return each core's weighted products."""
    scale = np.sqrt(weights)
    vectors *= scale
    products = vectors.transpose(1, 0, 2) @ vectors.transpose(1, 2, 0)  # symmetric: half the work
    vectors *= scale
    return products
