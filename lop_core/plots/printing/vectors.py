"""Large data as few vector shapes, so that files stay small without a bitmap in them."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.path import Path
from numpy.typing import ArrayLike

from lop_core.types import Floats

MOST_CELLS = 100_000
_COLUMNS = 2000  # under 0.1 mm each in a double column


def thinned(x: ArrayLike, y: ArrayLike) -> Floats:
    """The (m, 2) vertices of a path that print can tell apart; every peak is among them.

    Of consecutive vertices in one narrow column, the first, last, lowest and highest stay.
    """
    path = np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)])
    known = np.isfinite(path).all(axis=1)
    if known.sum() <= 4 * _COLUMNS or not (span := np.ptp(path[known, 0])):
        return path
    column = np.where(known, np.floor(path[:, 0] / span * _COLUMNS), np.nan)
    starts_run = np.r_[True, column[1:] != column[:-1]]
    first = np.flatnonzero(starts_run)
    last = np.r_[first[1:], len(path)] - 1
    by_height = np.lexsort((path[:, 1], starts_run.cumsum()))
    return path[np.unique([first, last, by_height[first], by_height[last]])]


def polygons(vertices: Floats) -> Path:
    """One path of the closed shapes between rows of NaN."""
    gaps = np.flatnonzero(~np.isfinite(vertices).all(axis=1))
    shapes = [piece[np.isfinite(piece).all(axis=1)] for piece in np.split(vertices, gaps)]
    return Path.make_compound_path(
        *(Path(np.vstack([shape, shape[:1]]), closed=True) for shape in shapes if len(shape))
    )


def rectangles(left: Floats, right: Floats, bottom: Floats, top: Floats) -> Path:
    corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    return Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def block_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    """How many rows and columns of a heatmap to average into one cell."""
    rows = columns = 1
    while math.ceil(shape[0] / rows) * math.ceil(shape[1] / columns) > MOST_CELLS:
        if shape[0] / rows >= shape[1] / columns:
            rows += 1
        else:
            columns += 1
    return rows, columns


def shaded_cells(
    values: Floats, limits: tuple[float, float], n_shades: int
) -> Iterator[tuple[int, Path]]:
    """Each shade's cells as one path, with equal neighbours in a row merged. NaN stays empty."""
    row_edges, column_edges = (
        np.r_[0:length:step, length]
        for length, step in zip(values.shape, block_shape(values.shape), strict=True)
    )

    def block_sums(cells: Floats) -> Floats:
        by_rows = np.add.reduceat(cells, row_edges[:-1], axis=0)
        return np.add.reduceat(by_rows, column_edges[:-1], axis=1)

    shares = np.clip((values - limits[0]) / (limits[1] - limits[0] or 1), 0, 1)
    counts = block_sums(np.isfinite(shares).astype(float))
    means = block_sums(np.nan_to_num(shares)) / np.maximum(counts, 1)
    shades = np.where(counts > 0, np.rint(means * (n_shades - 1)), -1).astype(int)
    row, first = np.nonzero(np.diff(shades, axis=1, prepend=-2))
    last = np.nonzero(np.diff(shades, axis=1, append=-2))[1]
    shade_of_run = shades[row, first]
    sides = np.array([column_edges[first], column_edges[last + 1], *row_edges[[row, row + 1]]])
    for shade in np.unique(shade_of_run[shade_of_run >= 0]):
        yield int(shade), rectangles(*(sides[:, shade_of_run == shade] - 0.5))
