"""R's .rda and .rds files.

rdata parses them. Its conversion is not used: it cannot hold a matrix in a data frame, which is
how R's chemometrics packages keep spectra, and it drops columns whose names repeat.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
from rdata.parser import RObject, RObjectType, parse_data

from lop_core.data.formats.arrays import Block, Collection, indicated_classes, is_indicator
from lop_core.data.formats.grid import Sheet
from lop_core.data.limits import Limits
from lop_core.data.options import ReadOptions
from lop_core.errors import InputError


def read(data: bytes, name: str, options: ReadOptions, limits: Limits) -> list[Sheet]:
    with warnings.catch_warnings(action="ignore"):
        root = parse_data(data).object
    found = Collection(name, limits)
    is_workspace = root.info.type == RObjectType.LIST
    for key, value in _pairs(root) if is_workspace else [(PurePath(name).stem, root)]:
        _gather(key, value, found, prefix=f"{key}$" if is_workspace else "")
    if not (sheets := found.sheets()):
        raise InputError(f"{name} holds no data frame or matrix; in R, save one with saveRDS.")
    return sheets


def _gather(name: str, value: RObject, found: Collection, prefix: str) -> None:
    attributes = dict(_pairs(value.attributes))
    if value.info.type != RObjectType.VEC:
        if block := _block(value, found):
            found.add_array(name, block)
        return
    keys = _strings(attributes.get("names")) or [str(at + 1) for at in range(len(value.value))]
    items = list(zip(keys, map(_followed, value.value), strict=True))
    if "data.frame" not in (_strings(attributes.get("class")) or ()):
        for key, item in items:
            _gather(prefix + key, item, found, f"{prefix}{key}$")
        return
    blocks = [block for key, item in items for block in _columns(key, item, found)]
    found.add_table(name, blocks, _strings(attributes.get("row.names")))


def _columns(name: str, value: RObject, found: Collection) -> Iterator[Block]:
    if value.info.type == RObjectType.VEC and "row.names" in dict(_pairs(value.attributes)):
        keys = _strings(dict(_pairs(value.attributes)).get("names")) or ()
        for key, item in zip(keys, value.value, strict=True):
            yield from _columns(key, _followed(item), found)
    elif block := _block(value, found):
        width = block.cells.shape[1]
        if is_indicator(block.cells):
            yield indicated_classes(name, block)
        elif width == 1:
            yield Block(block.cells, [name])
        else:
            yield Block(block.cells, block.names or [f"{name}.{at + 1}" for at in range(width)])


def _block(value: RObject, found: Collection) -> Block | None:
    attributes = dict(_pairs(value.attributes))
    cells = _cells(value, attributes)
    if cells is None or not cells.size:
        return None
    shape: tuple[int, ...] = (
        tuple(attributes["dim"].value) if "dim" in attributes else (cells.size,)
    )
    if len(shape) > 2:
        return None
    found.count(cells.size)
    cells = cells.reshape(shape[0], -1, order="F")
    if "dimnames" not in attributes:
        return Block(cells, None, _strings(attributes.get("names")))
    row_names, names = [*map(_strings, attributes["dimnames"].value), None][:2]
    return Block(cells, names, row_names)


def _cells(value: RObject, attributes: dict[str, RObject]) -> np.ndarray | None:
    if value.info.type == RObjectType.STR:
        return np.array(_strings(value), dtype=object)
    if value.info.type not in (RObjectType.REAL, RObjectType.INT, RObjectType.LGL):
        return None
    numbers = np.ma.filled(np.ma.asarray(value.value).astype(np.float64), np.nan)
    classes = _strings(attributes.get("class")) or []
    known = np.isfinite(numbers)
    whole = np.where(known, numbers, 0).astype(np.int64) if classes else None
    if whole is not None and (levels := _strings(attributes.get("levels"))):
        return np.array(["", *levels], dtype=object)[whole]
    if whole is not None and (unit := {"Date": "D", "POSIXct": "s"}.get(classes[0])):
        return np.where(known, whole.astype(f"datetime64[{unit}]").astype(str), "").astype(object)
    if value.info.type == RObjectType.LGL and "dim" not in attributes:
        return np.where(known, np.where(numbers == 1, "TRUE", "FALSE"), "").astype(object)
    return numbers


def _followed(value: Any) -> Any:
    while value is not None and value.info.type == RObjectType.REF:
        value = value.referenced_object
    return value


def _pairs(pairs: RObject | None) -> Iterator[tuple[str, RObject]]:
    while pairs is not None and pairs.info.type == RObjectType.LIST:
        tag = _followed(pairs.tag)
        yield _string(tag.value) if tag else "", _followed(pairs.value[0])
        pairs = pairs.value[1]


def _strings(value: RObject | None) -> list[str] | None:
    if value is None or value.info.type != RObjectType.STR:
        return None
    return [_string(item) for item in value.value]


def _string(value: RObject) -> str:
    try:
        return (value.value or b"").decode()
    except UnicodeDecodeError:
        return value.value.decode("cp1252", "replace")
