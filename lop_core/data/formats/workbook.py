"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import datetime
import io
import zipfile
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from lop_core.data.formats.cells import Kind
from lop_core.data.formats.delimited import choose_decimal
from lop_core.data.formats.grid import Sheet, grid_of_numbers, with_texts
from lop_core.data.formats.orange import with_orange_header
from lop_core.data.limits import Limits
from lop_core.data.options import ReadOptions
from lop_core.errors import InputError


def read(data: bytes, name: str, options: ReadOptions, limits: Limits) -> list[Sheet]:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_unpacked(name, sum(part.file_size for part in archive.infolist()))
            if not {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
                raise InputError(f"{name} is a zip archive; unpack it, and use the table inside.")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise InputError(f"{name} is locked by a password; save a copy without one.") from None
    tables = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    shown = [about for about in tables if about.visible == SheetVisibleEnum.Visible]
    sheets, cells = [], 0
    for about in shown or tables:
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        cells += height * width
        limits.check_shape(name, height, width)
        limits.check_cells(name, cells)
        rows = np.array(sheet.to_python(skip_empty_area=False), dtype=object)
        _fill_merged(rows, sheet.merged_cell_ranges or [])
        sheets.append(with_orange_header(_sheet(rows, about.name, name, options)))
    return sheets


def _fill_merged(rows: np.ndarray, merged: list[Any]) -> None:
    """A class name merged over its samples belongs to each of them; a merged title does not."""
    for (top, left), (bottom, right) in merged:
        inside = top < rows.shape[0] and left < rows.shape[1]
        if inside and isinstance(rows[top, left], str) and (rows[top] != "").sum() > 1:
            rows[top : bottom + 1, left : right + 1] = rows[top, left]


def _sheet(rows: np.ndarray, sheet: str, file: str, options: ReadOptions) -> Sheet:
    numeric = np.frompyfunc(lambda cell: type(cell) in (float, int), 1, 1)(rows).astype(bool)
    grid = grid_of_numbers(np.where(numeric, rows, np.nan).astype(np.float64))
    grid.kinds[~numeric] = Kind.EMPTY
    down, across = np.nonzero(~numeric & (rows != ""))
    texts = [_text(cell) for cell in rows[down, across]]
    decimal, remarks = choose_decimal(texts[:: 1 + len(texts) // 20_000], None, options, file)
    grid = with_texts(grid, down, across, texts, decimal)
    return Sheet(grid, sheet, dialect={"decimal": decimal}, remarks=remarks)


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "seconds")
    return str(cell).replace("\r", "").replace("\n", " ")
