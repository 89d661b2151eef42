"""Cuts a sheet down to its table: no titles, footnotes, or empty rows and columns."""

from __future__ import annotations

from collections import Counter

import numpy as np

from lop_core.data.formats.grid import Grid, Sheet
from lop_core.data.layout.headers import starts_with_header
from lop_core.data.remarks import Remark, info, listed, quoted, warning
from lop_core.errors import InputError
from lop_core.types import Bools, Ints

_LONGEST_PREAMBLE = 500


def trimmed(sheet: Sheet, header_row: int | None) -> tuple[Grid, list[Remark]]:
    grid = sheet.grid.take_rows(sheet.grid.filled.any(axis=1))
    if header_row and header_row - 1 not in grid.rows[:-1]:
        raise InputError(
            f"Row {header_row} of {sheet.title} is empty, or has no table below it; choose "
            "another header row."
        )
    filled = grid.filled.sum(axis=1)
    if header_row:
        top = int(np.searchsorted(grid.rows, header_row - 1))
    else:
        top = 0 if sheet.has_header is not None else _count_titles(grid, filled, sheet)
    skipped = _remarks_in_table(grid, filled, top, sheet)
    skipped[:top] = True
    remarks = []
    if skipped.any():
        first = next(filter(None, grid.row(int(skipped.argmax()))))
        remarks.append(
            info(
                f"Skipped as titles or notes in {sheet.title}: row "
                f"{listed(grid.rows[skipped] + 1, quote=False)}, starting with {quoted(first)}."
            )
        )
    grid = grid.take_rows(~skipped)
    remarks += _check_lengths(grid, sheet)
    return grid.take_columns(grid.filled.any(axis=0)), remarks


def _count_titles(grid: Grid, filled: Ints, sheet: Sheet) -> int:
    widest = filled[len(filled) // 2 :].max()
    lengths = None if sheet.lengths is None else sheet.lengths[grid.rows]
    usual = 0 if lengths is None else _usual(lengths[len(lengths) // 2 :])
    by_blanks = sheet.dialect.get("separator") == " "
    for row in range(min(len(filled) - 1, _LONGEST_PREAMBLE)):
        only_corner_empty = filled[row] == widest - 1 and not grid.filled[row, 0]
        narrow = 2 * filled[row] <= widest and not only_corner_empty
        narrow = narrow and not (2 * filled[row + 1] > widest and _heads_blocks(grid, row))
        comment = grid.text(row, 0).startswith("#")
        if lengths is not None and lengths[row] != usual:
            start = row + int(np.argmax(lengths[row:] == usual))
            unlike = (
                by_blanks
                or lengths[row] < usual - 1
                or grid.rows[start] - grid.rows[row] > start - row
            )
            later = grid.take_rows(slice(start, start + 30))
            narrow = (
                narrow or comment or (unlike and start - row < 30 and starts_with_header(later))
            )
        if not (narrow or (comment and filled[row] == 1)):
            return row
    return 0


def _heads_blocks(grid: Grid, row: int) -> bool:
    """Whether a row has a word above each block of columns, as merged cells are saved."""
    starts = np.flatnonzero(grid.filled[row, 1:])
    lengths = np.diff([*starts, grid.shape[1] - 1])
    return len(starts) > 1 and not starts[0] and lengths.min() > 2 and not grid.numbers[row].any()


def _remarks_in_table(grid: Grid, filled: Ints, top: int, sheet: Sheet) -> Bools:
    """Comments among the rows, and notes below them."""
    skipped = np.zeros(len(filled), dtype=bool)
    widest = filled[top:].max()
    if widest < 2 or (sheet.has_header is not None and sheet.lengths is None):
        return skipped
    no_numbers = ~grid.numbers.any(axis=1)
    lone = (filled == 1) & no_numbers
    if sheet.dialect.get("separator") == " ":
        lone |= no_numbers & (filled != filled[top])
    for row in (np.flatnonzero(lone[top + 1 :]) + top + 1).tolist():
        text = " ".join(filter(None, grid.row(row)))
        short = sheet.lengths is not None and sheet.lengths[grid.rows[row]] == 1
        at_end = lone[row:].all() and (short or text[0] == "*" or len(text.split()) > 3)
        skipped[row] = text.startswith(("#", "!")) or at_end
    # A block of narrow rows after an empty one is not part of the table either.
    narrow = (2 * filled <= widest) & (grid.numbers.sum(axis=1) <= 2)
    last = int(np.flatnonzero(~narrow)[-1])
    gaps = np.flatnonzero(np.diff(grid.rows[last:]) > 1)
    if gaps.size and last > top:
        skipped[last + gaps[0] + 1 :] = True
    return skipped


def _check_lengths(grid: Grid, sheet: Sheet) -> list[Remark]:
    """A row with too many or too few fields has its values under the wrong names."""
    if sheet.lengths is None:
        return []
    lengths = sheet.lengths[grid.rows]
    expected = int(max(lengths[0], _usual(lengths)))
    used = int(np.flatnonzero(grid.filled.any(axis=0))[-1]) + 1
    long, short = grid.filled[:, expected:].any(axis=1), lengths < min(expected, used)
    if lengths[0] == expected and grid.filled[0, -1:].all() and _usual(lengths) == expected:
        long |= lengths > expected
    wrong = long | short if sheet.dialect.get("separator") == " " else long
    if wrong.any():
        row = wrong.argmax()
        raise InputError(
            f"Row {grid.rows[row] + 1} of {sheet.title} has {lengths[row]:,} fields where the "
            f"table has {expected:,}; correct the row (put text with the separator in it in "
            "quotes), or choose another separator or header row."
        )
    if not short.any():
        return []
    return [
        warning(
            f"In {sheet.title}, row {listed(grid.rows[short] + 1, quote=False)} ends early, with "
            f"fewer than {expected:,} fields, and the rest was read as empty; check that the "
            "file is complete and that no value was left out in the middle."
        )
    ]


def _usual(lengths: Ints) -> int:
    counts = Counter(lengths.tolist())
    return max(counts, key=lambda length: (counts[length], length))
