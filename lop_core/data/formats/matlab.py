"""MATLAB's .mat files, up to version 7."""

from __future__ import annotations

import io
import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat

from lop_core.data.formats.arrays import Block, Collection
from lop_core.data.formats.grid import Sheet, number_text
from lop_core.data.limits import Limits
from lop_core.data.options import ReadOptions
from lop_core.errors import InputError


def read(data: bytes, name: str, options: ReadOptions, limits: Limits) -> list[Sheet]:
    if data[124:128] in (b"\x00\x02IM", b"\x02\x00MI"):
        raise InputError(f"{name} is in MATLAB's format 7.3; save it with save(…, '-v7').")
    limits.check_cells(name, sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(data))))
    found = Collection(name, limits)
    for key, value in loadmat(io.BytesIO(data)).items():
        if not key.startswith("__"):
            _gather(key, value, found)
    if not (sheets := found.sheets()):
        raise InputError(
            f"{name} holds no plain matrix; in MATLAB, save tables with writetable, or as a "
            "matrix and a vector of labels."
        )
    return sheets


def _gather(name: str, value: Any, found: Collection) -> None:
    if sparse.issparse(value):
        found.count(math.prod(value.shape))
        found.add_array(name, Block(value.toarray().astype(np.float64)))
    if type(value) is not np.ndarray and not getattr(value, "classname", None):
        return
    if value.dtype.names:
        for field in value.dtype.names if value.size == 1 else ():
            _gather(f"{name}.{field}", value[field].item(), found)
    elif value.dtype.kind == "U":
        found.add_array(name, Block(value.astype(object).reshape(-1, 1)))
    elif value.ndim == 2 and value.dtype.kind in "biuf":
        found.count(value.size)
        found.add_array(name, Block(value.astype(np.float64)))
    elif value.ndim == 2 and value.dtype == object:
        if all(isinstance(cell, np.ndarray) and cell.size <= 1 for cell in value.flat):
            found.add_array(name, Block(np.frompyfunc(_text, 1, 1)(value)))
        else:
            for at, cell in enumerate(value.flat, 1):
                _gather(f"{name}{{{at}}}", cell, found)


def _text(cell: np.ndarray) -> str:
    if cell.size and cell.dtype.kind in "biuf":
        return number_text(float(cell.item()))
    return str(cell.item()) if cell.size and cell.dtype.kind == "U" else ""
