"""From files to a Dataset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lop_core.data.dataset import Dataset, as_texts
from lop_core.data.limits import Limits
from lop_core.data.options import ReadOptions
from lop_core.data.report import ColumnInfo, Preview, Reading
from lop_core.errors import InputError
from lop_core.types import Floats, Ints


def read_dataset(
    *paths: str | Path, label: str | None = None, group: str | None = None, **options: Any
) -> Dataset:
    reading = read_files(paths, ReadOptions.from_state({"label": label, "group": group, **options}))
    if reading.dataset is None:
        raise InputError(reading.problem)
    return reading.dataset


def _frame(path: Path) -> pd.DataFrame:
    try:
        if path.suffix == ".xlsx":
            return pd.read_excel(path, engine="calamine").rename(columns=str)
        return pd.read_csv(path, sep="\t" if path.suffix == ".tsv" else ",", low_memory=False)
    except (ValueError, OSError):
        raise InputError(f"{path.name} is not a table; save it as CSV or xlsx.") from None


def read_files(
    paths: Sequence[str | Path], options: ReadOptions | None = None, limits: Limits | None = None
) -> Reading:
    options = options or ReadOptions()
    path = Path(paths[0])
    try:
        frame = _frame(path)
    except InputError as error:
        return Reading(problem=str(error), resolved=options)
    text = list(frame.select_dtypes(exclude="number"))
    candidates = [name for name in text if frame[name].nunique() < len(frame)] or [frame.columns[0]]
    label = options.label or candidates[0]
    variables = [name for name in frame if name not in (*text, label, options.group)]
    if label not in frame or not variables:
        return Reading(problem=f"{path.name} needs a label column and numbers.", resolved=options)
    resolved = replace(options, label=label, orientation="rows", header_row=1)
    data = Dataset(
        X=frame[variables].to_numpy(float),
        y=as_texts(frame[label]),
        ids=as_texts(range(1, len(frame) + 1)),
        variables=as_texts(variables),
        groups=as_texts(frame[options.group]) if options.group in frame else None,
        name=path.stem,
        label=label,
        group=options.group,
        choices=resolved.to_state(),
    )
    columns = (
        ColumnInfo(label, "label", "few distinct values", f"{len(data.classes)} values"),
        *(ColumnInfo(name, "variable", "numbers", "numbers") for name in variables[:36]),
    )
    header = tuple(column.name for column in columns)
    rows = tuple(tuple(map(str, row)) for row in frame[list(header)].head(12).to_numpy(object))
    return Reading(
        dataset=data,
        resolved=resolved,
        columns=columns,
        label_candidates=tuple(candidates),
        all_classes=data.classes,
        all_ids=tuple(data.ids),
        preview=Preview(header, rows),
    )


def read_new_samples(
    paths: Sequence[str | Path],
    like: Dataset,
    options: ReadOptions | None = None,
    limits: Limits | None = None,
) -> Dataset:
    frame = _frame(Path(paths[0]))
    if missing := [name for name in like.variables if name not in frame]:
        raise InputError(f"The new samples lack the variable “{missing[0]}”; add it.")
    y = as_texts(frame[like.label] if like.label in frame else [""] * len(frame))
    X = frame[list(like.variables)].to_numpy(float)
    return Dataset(X, y, as_texts(range(1, len(X) + 1)), like.variables, axis=like.axis)


def read_posteriors(path: str | Path, like: Dataset) -> tuple[Ints, Floats]:
    frame = _frame(Path(path))
    if len(frame) != like.n_samples or any(name not in frame for name in like.classes):
        raise InputError("The table needs one column a class and one row a sample.")
    return np.arange(len(frame)), frame[list(like.classes)].to_numpy(float)
