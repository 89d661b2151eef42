"""Sheets made of typed arrays, as MATLAB, R and Parquet hold them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lop_core.data.formats.grid import Sheet, grid_of_numbers, number_text, with_texts
from lop_core.data.limits import Limits


@dataclass(frozen=True)
class Block:
    """Columns of one type: floats, or strings in an object array ("" where missing)."""

    cells: np.ndarray  # two-dimensional
    names: Sequence[str] | None = None
    row_names: Sequence[str] | None = None


class Collection:
    """Gathers a file's objects: a sheet for each table, and one for all vectors of a length."""

    def __init__(self, file: str, limits: Limits) -> None:
        self._file, self._limits = file, limits
        self._tables: list[Sheet] = []
        self._vectors: dict[int, list[Block]] = {}
        self._cells = 0

    def count(self, cells: int) -> None:
        self._cells += cells
        self._limits.check_cells(self._file, self._cells)

    def add_array(self, name: str, block: Block) -> None:
        cells = block.cells
        if cells.size < 2:
            return
        if min(cells.shape) == 1 and not (block.names and len(block.names) > 1):
            vector = Block(cells.reshape(-1, 1), [name], block.row_names)
        elif is_indicator(cells):
            vector = indicated_classes(name, block)
        else:
            self.add_table(name, [block], block.row_names)
            return
        self._vectors.setdefault(len(vector.cells), []).append(vector)

    def add_table(self, name: str, blocks: list[Block], row_names: Sequence[str] | None) -> None:
        if blocks:
            width = sum(block.cells.shape[1] for block in blocks)
            self._limits.check_shape(self._file, len(blocks[0].cells), width)
            self._tables.append(_sheet(name, blocks, row_names))

    def sheets(self) -> list[Sheet]:
        bundles = []
        for blocks in self._vectors.values():
            name = ", ".join(name for block in blocks[:4] for name in block.names or ())
            row_names = next((block.row_names for block in blocks if block.row_names), None)
            bundles.append(_sheet(name, blocks, row_names))
        return self._tables + bundles


def is_indicator(cells: np.ndarray) -> bool:
    """Whether a matrix has a column a class, with a single 1 in each row."""
    if cells.dtype == object or not 1 < cells.shape[1] < cells.shape[0]:
        return False
    return bool(((cells == 0) | (cells == 1)).all() and (cells.sum(axis=1) == 1).all())


def indicated_classes(name: str, block: Block) -> Block:
    classes = block.names or [number_text(at + 1.0) for at in range(block.cells.shape[1])]
    labels = np.array(classes, dtype=object)[block.cells.argmax(axis=1)]
    return Block(labels[:, None], [name], block.row_names)


def _sheet(name: str, blocks: list[Block], row_names: Sequence[str] | None) -> Sheet:
    if row_names is not None:
        blocks = [Block(np.array(row_names, dtype=object)[:, None], [""]), *blocks]
    top = int(blocks[-1].names is not None)
    height = len(blocks[0].cells)
    values = np.full((top + height, sum(block.cells.shape[1] for block in blocks)), np.nan)
    header = [name for block in blocks for name in block.names or ()] if top else []
    texts, down, across = list(header), [np.zeros(len(header), int)], [np.arange(len(header))]
    left = 0
    for block in blocks:
        if block.cells.dtype == object:
            rows, columns = np.indices(block.cells.shape).reshape(2, -1)
            texts += block.cells.ravel().tolist()
            down.append(rows + top)
            across.append(columns + left)
        else:
            values[top:, left : left + block.cells.shape[1]] = block.cells
        left += block.cells.shape[1]
    grid = grid_of_numbers(values)
    grid = with_texts(grid, np.concatenate(down), np.concatenate(across), texts, ".")
    nameless = not top and row_names is None and all(b.cells.dtype != object for b in blocks)
    has_row_names = True if row_names is not None else False if nameless else None
    return Sheet(grid, name, has_header=bool(top), has_row_names=has_row_names)
