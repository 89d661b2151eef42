"""Rows as the local models read them: centred, brought to unit range, and cut into tiles.

Every core rescales the variables, so this changes no result. It keeps squares far from overflow
and from cancellation, and a tile of columns is small enough to stay in the processor's cache.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lop_core.types import Floats, Ints

_TILE_WIDTH = 512
# New rows may lie anywhere; beyond this many training ranges their squares would overflow.
_FARTHEST = 1e60


@dataclass(frozen=True)
class Rows:
    tiles: list[Floats]  # each (n, some variables)
    global_scores: Floats  # (n, G - 1) for the hybrid, else (n, 0)
    training_rows: Ints | None = None  # where these are copies of training rows, which ones

    def __len__(self) -> int:
        return len(self.global_scores)

    @cached_property
    def squares(self) -> list[Floats]:
        return [tile * tile for tile in self.tiles]

    def take(self, rows: Ints | slice) -> Floats:
        """These rows with all their variables."""
        return np.concatenate([tile[rows] for tile in self.tiles], axis=-1)

    def cut(self, X: Floats) -> list[Floats]:
        """X, which is in the same units, in the same tiles."""
        return np.split(X, np.cumsum([tile.shape[1] for tile in self.tiles])[:-1], axis=1)


@dataclass(frozen=True)
class Units:
    centre: Floats
    factor: Floats  # powers of two, so that scaling rounds nothing

    @classmethod
    def of(cls, X: Floats) -> "Units":
        centre = X.mean(axis=0)
        _, exponent = np.frexp(X.max(axis=0) - X.min(axis=0))
        return cls(centre, np.ldexp(1.0, -np.maximum(exponent, -400)))

    def tiles(self, X: Floats) -> list[Floats]:
        n_variables = X.shape[1]
        count = max(1, round(n_variables / _TILE_WIDTH))
        edges = [n_variables * i // count for i in range(count + 1)]
        return [self._tile(X, slice(*edges[i : i + 2])) for i in range(count)]

    def _tile(self, X: Floats, columns: slice) -> Floats:
        tile = np.subtract(X[:, columns], self.centre[columns], order="C")
        tile *= self.factor[columns]
        return np.clip(tile, -_FARTHEST, _FARTHEST, out=tile)
