"""Weka's ARFF, dense or sparse."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

from lop_core.data.formats.decoding import Text
from lop_core.data.formats.grid import Sheet, grid_of_rows
from lop_core.data.limits import Limits
from lop_core.data.remarks import quoted
from lop_core.errors import InputError

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_FIELD = re.compile(rf"(?:{_QUOTED}|[^,\t])+")


def is_arff(text: Text) -> bool:
    return bool(re.match(rb"(?:\s|%[^\r\n]*+)*+@relation\b", text.data, re.IGNORECASE))


def read_arff(text: Text, limits: Limits) -> Sheet:
    lines = (line.strip() for line in text.lines())
    attributes: list[tuple[str, str]] = []
    header: list[list[str]] = []
    for line in lines:
        header.append([])  # so that rows keep the numbers of their lines
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(line):
            attributes.append((_unquoted(found[1]), found[2].strip()))
    if not attributes or any(kind.lower().startswith("relational") for _, kind in attributes):
        raise InputError(f"{text.name} is not a flat ARFF table; save it as CSV.")
    header[-1] = [name for name, _ in attributes]
    rows = _rows(lines, [kind for _, kind in attributes], len(header) + 1, text.name)
    grid, _ = grid_of_rows(chain(header, rows), text.name, limits)
    roles = {n: "metadata" for n, kind in attributes if kind.lower().startswith(("string", "date"))}
    named = [name for name, _ in attributes if name.lower() == "class"]
    if named or attributes[-1][1].startswith("{"):  # Weka takes the last one
        roles[named[0] if named else attributes[-1][0]] = "label"
    return Sheet(grid, orientation="rows", has_header=True, roles=roles, remarks=text.remarks)


def _rows(lines: Iterator[str], kinds: list[str], first: int, name: str) -> Iterator[list[str]]:
    # What a sparse row leaves out is 0, or the first value of a category.
    zeros = [_fields(kind.strip("{}") or "?")[0] if kind[0] == "{" else "0" for kind in kinds]
    for number, line in enumerate(lines, first):
        if not line or line.startswith("%"):
            yield []
            continue
        line = re.sub(r",\s*\{[\d.]+\}$", "", line)  # the row's weight
        row = _sparse(line, zeros) if line.startswith("{") else _fields(line)
        if len(row) != len(kinds):
            raise InputError(
                f"Line {number} of {name} ({quoted(line)}) does not have one value for each of "
                f"the {len(kinds)} attributes; correct it."
            )
        yield row


def _sparse(line: str, zeros: list[str]) -> list[str]:
    row = list(zeros)
    for entry in _FIELD.findall(line.strip("{} ")):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s+(.+)", entry)
        if not found or int(found[1]) >= len(row):
            return []
        row[int(found[1])] = _unquoted(found[2])
    return row


def _fields(line: str) -> list[str]:
    if not re.search("['\"\t]", line):
        return line.split(",")
    return [_unquoted(field) for field in _FIELD.findall(line) if field.strip()] or [""]


def _unquoted(field: str) -> str:
    field = field.strip()
    return re.sub(r"\\(.)", r"\1", field[1:-1]) if re.fullmatch(_QUOTED, field) else field
