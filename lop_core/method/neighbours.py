"""Each row's nearest rows within its class, and which of them add a dimension. Shared by all k."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from lop_core.method.linalg import RANK_TOLERANCE, cholesky_each, diagonals, squared_lengths
from lop_core.types import Bools, Floats, Ints

_BLOCK_NUMBERS = 1_000_000
# Inner products settle an order or a rank only by these margins; closer calls are redone exactly.
_TIE_MARGIN = 1e-11
_PIVOT_MARGIN = 1e-7


@dataclass(frozen=True)
class Neighbours:
    """For the seed rows of one class."""

    seeds: Ints
    class_size: int
    nearest: Ints  # (seeds, largest k): training rows, the seed first
    # For seeds with duplicate or dependent neighbours, by position in `seeds`: the whole class
    # by distance, and the places in that order of the rows that add a dimension.
    irregular: dict[int, tuple[Ints, Ints]]


def find_neighbours(X: Floats, class_rows: Ints, seeds: Ints, largest_k: int) -> Neighbours:
    """Order the class around each seed, far enough for every k up to `largest_k`."""
    group = _ClassRows(X, class_rows)
    places = np.searchsorted(class_rows, seeds)
    step = max(1, _BLOCK_NUMBERS // max(len(class_rows), largest_k * largest_k))
    nearest, irregular = [], {}
    for start in range(0, len(seeds), step):
        order = group.nearest(places[start : start + step], largest_k)
        nearest.append(class_rows[order])
        for i in np.flatnonzero(~group.clearly_independent(order)):
            whole = group.exact_order(order[i, :1])[0]
            irregular[start + int(i)] = class_rows[whole], group.spanning(whole, largest_k - 1)
    return Neighbours(seeds, len(class_rows), np.concatenate(nearest), irregular)


class _ClassRows:
    def __init__(self, table: Floats, rows: Ints) -> None:
        self._table, self._rows = table, rows
        self.centred = table[rows]
        self.centred -= self.centred.mean(axis=0)
        self._standardised: Floats | None = None
        self._rank = len(rows)
        fits = len(rows) ** 2 <= max(4 * _BLOCK_NUMBERS, self.centred.size)
        self.products = self.centred @ self.centred.T if fits else None
        self.lengths = (
            squared_lengths(self.centred) if self.products is None else self.products.diagonal()
        )

    @cached_property
    def X(self) -> Floats:
        """As given: only ties and dependent rows need them."""
        return self._table[self._rows]

    def nearest(self, seeds: Ints, count: int) -> Ints:
        if self.products is None:
            distances = self.lengths - 2 * (self.centred[seeds] @ self.centred.T)
        else:
            distances = self.lengths - 2 * self.products[seeds]
        distances[np.arange(len(seeds)), seeds] = -np.inf
        order = np.argsort(distances, axis=1)[:, : count + 1]
        gaps = np.diff(np.take_along_axis(distances, order, axis=1), axis=1)
        close = gaps.min(axis=1) <= _TIE_MARGIN * self.lengths[order].max(axis=1)
        if close.any():
            order[close] = self.exact_order(seeds[close])[:, : count + 1]
        return order[:, :count]

    def exact_order(self, seeds: Ints) -> Ints:
        """The seed first, then by distance, ties to the earlier row."""
        distances = cdist(self.X[seeds], self.X, "sqeuclidean")
        distances[np.arange(len(seeds)), seeds] = -1
        return np.argsort(distances, axis=1, kind="stable")

    def clearly_independent(self, order: Ints) -> Bools:
        if self.products is None:
            products = np.stack([rows @ rows.T for rows in map(self.centred.__getitem__, order)])
        else:
            products = self.products[order[:, :, None], order[:, None, :]]
        from_seed = products[:, 1:] - products[:, :1]
        factors, exists = cholesky_each(from_seed[:, :, 1:] - from_seed[:, :, :1])
        smallest = diagonals(factors).min(axis=1) ** 2
        return exists & (smallest > _PIVOT_MARGIN * self.lengths[order].max(axis=1))

    def spanning(self, order: Ints, wanted: int) -> Ints:
        """Places in `order` of the first rows that each add a dimension, by Gram-Schmidt."""
        rows = self._rows_for_rank()
        origin = rows[order[0]]
        rounding = 1e-26 * (origin @ origin)
        basis = np.empty((min(wanted, self._rank, rows.shape[1]), rows.shape[1]))
        places: list[int] = []
        for place in range(1, len(order)):
            if len(places) == len(basis):
                break
            step = rows[order[place]] - origin
            found = basis[: len(places)]
            rest = step - (found @ step) @ found
            if rest @ rest > RANK_TOLERANCE**2 * (step @ step) + rounding:
                rest -= (found @ rest) @ found
                basis[len(places)] = rest / np.sqrt(rest @ rest)
                places.append(place)
        else:
            self._rank = len(places)  # the whole class was seen; other seeds can stop there
        return np.array(places, dtype=np.intp)

    def _rows_for_rank(self) -> Floats:
        """The rows free of the variables' units, in no more dimensions than there are rows."""
        if self._standardised is None:
            spread = np.ptp(self.X, axis=0)
            rows = self.centred / np.where(spread > 0, spread, np.inf)
            if rows.shape[1] > len(rows):
                rows = np.transpose(np.linalg.qr(rows.T, mode="r")).copy()
            self._standardised = rows
        return self._standardised
