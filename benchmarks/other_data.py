"""Labelled tables beyond the nine reference sets, to check that a gain holds elsewhere."""

from collections.abc import Iterator

import numpy as np
from sklearn import datasets

from benchmarks.reference_data import N_SPLITS, SHARED, Table, available, generate
from lop_core import Dataset, Preprocessing, read_dataset
from lop_core.data.preprocessing import fit_preprocessing
from lop_core.types import Floats, Ints

# Each folder of ../shared/files, and its replicate group.
_FILES = {
    "brown-selected": None,
    "cachexia": None,
    "coffee": None,
    "juice-st000291": "number in header",
    "leukemia-gct": None,
    "metaboanalyst-columns": None,
    "mouse-diet-semicolon": None,
    "olive-oil": "Sample Number:",
}


def other_tables() -> Iterator[tuple[str, Table, Ints | None]]:
    """Name, table and replicate groups. Those from files are left out without ../shared."""
    for folder, group in _FILES.items() if available() else ():
        data = read_dataset(*sorted((SHARED / "files" / folder).iterdir()), group=group)
        groups = None if data.groups is None else np.unique(data.groups, return_inverse=True)[1]
        yield folder, _with_splits(_filled(data), data.codes, 0.7, groups), groups
    for name, share in (("wine", 0.3), ("breast_cancer", 0.15), ("digits", 0.06)):
        X, y = getattr(datasets, f"load_{name}")(return_X_y=True)
        yield name, _with_splits(X.astype(float), y, share), None
    yield "generated subgroups", _with_splits(*generate((80, 80, 80), 500), 0.3), None
    random = np.random.default_rng(0)
    y = np.repeat(np.arange(3), 80)
    X = random.normal(size=(240, 1000)) + 0.17 * random.normal(size=(3, 1000))[y]
    yield "generated thin signal", _with_splits(X, y, 0.25), None
    X, y = generate((60, 60), 300, seed=1)
    groups = np.repeat(np.arange(len(y)), 3)
    X = X[groups] + 0.3 * random.normal(size=(len(groups), 300))
    yield "generated triplicates", _with_splits(X, y[groups], 0.3, groups), groups


def _filled(data: Dataset) -> Floats:
    """Missing cells are filled once, without the labels, and alike for every method."""
    return fit_preprocessing(Preprocessing(), data).transform(data)


def _with_splits(X: Floats, y: Ints, share: float, groups: Ints | None = None) -> Table:
    """`share` of each class's groups train; a group goes by the class of its first row."""
    groups = np.arange(len(y)) if groups is None else groups
    group_codes = y[np.unique(groups, return_index=True)[1]]
    random = np.random.default_rng(0)
    chosen = np.zeros((N_SPLITS, len(group_codes)), dtype=bool)
    for training in chosen:
        for code in np.unique(group_codes):
            members = np.flatnonzero(group_codes == code)
            training[random.choice(members, round(share * len(members)), replace=False)] = True
    return Table(X, y, chosen[:, groups])
