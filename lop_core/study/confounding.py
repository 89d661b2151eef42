"""Batches that coincide with the classes, which no validation can see through."""

import re
from collections.abc import Iterator

import numpy as np

from lop_core.data.dataset import Dataset

_BATCH = re.compile(
    r"batch|(?<![a-z])(run|plate|lot|site|cent(re|er)|lab|instrument|operator|session|da(y|te))"
    r"(?![a-z])",
    re.IGNORECASE,
)
# Smaller batches hold a single class by chance.
_LEAST_MEAN_SIZE = 5
# Of the errors made by always naming the largest class, the share that the batch must remove.
_ERRORS_REMOVED = 0.8


def confounded_batches(data: Dataset) -> Iterator[tuple[str, int]]:
    """Each such metadata column, and how many samples' class it gives away."""
    for column, values in data.metadata.items():
        levels, batches = np.unique(values, return_inverse=True)
        if not _BATCH.search(column) or data.n_samples < _LEAST_MEAN_SIZE * len(levels):
            continue
        counts = np.zeros((len(levels), len(data.classes)), dtype=int)
        np.add.at(counts, (batches, data.codes), 1)
        given_away, largest = int(counts.max(axis=1).sum()), counts.sum(axis=0).max()
        if given_away - largest >= _ERRORS_REMOVED * (data.n_samples - largest):
            yield column, given_away
