"""Penalized LDA (Witten and Tibshirani, 2011): sparse discriminant vectors."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from lop_core.study.comparison.discriminant import closeness, inverse_within_deviation
from lop_core.study.comparison.tuning import Split, class_means, tuned_posteriors
from lop_core.types import Floats, Ints

# Over sqrt(p), the size of a dense unit vector's entries: from no sparsity to hardly a variable.
_PENALTIES = np.array([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3])
_MOST_ITERATIONS = 200
_TOLERANCE = 1e-6


class PenalizedLda:
    """The training rows' summary, from which each penalty's model follows cheaply."""

    def __init__(self, X: Floats, codes: Ints) -> None:
        means = class_means(X, codes)
        self._centre = X.mean(axis=0)
        self._scale = inverse_within_deviation(X, X - means[codes])
        self._means = (means - self._centre) * self._scale
        self._shares = np.bincount(codes) / len(codes)

    def vectors(self, penalty: float) -> Floats:
        """(p, up to G - 1), for standardised variables; those that vanish are dropped."""
        between = np.sqrt(self._shares)[:, None] * self._means
        found = np.zeros((between.shape[1], 0))
        for _ in range(len(between) - 1):
            explained = between @ found
            vector = _sparse_vector(
                between - explained @ (np.linalg.pinv(explained) @ between), penalty
            )
            if not vector.any():
                break
            found = np.column_stack([found, vector])
        return found

    def scores(self, X: Floats, penalties: Iterable[float]) -> Floats:
        """(penalties, rows, G). The priors are the class proportions, as its authors define it."""
        rows = (X - self._centre) * self._scale
        each = [closeness(rows @ v, self._means @ v) for v in map(self.vectors, penalties)]
        return np.array(each) + np.log(self._shares)


def _sparse_vector(between: Floats, penalty: float) -> Floats:
    """Maximises |between @ v|^2 - penalty * d * sum|v| over unit v; d is the first's maximum."""
    values, vectors = np.linalg.eigh(between @ between.T)
    if (largest := values[-1]) < 1e-20:
        return np.zeros(between.shape[1])
    vector = vectors[:, -1] @ between / np.sqrt(largest)
    image, previous = between @ vector, np.inf
    for _ in range(_MOST_ITERATIONS):
        vector = image @ between
        vector -= vector.clip(-penalty * largest / 2, penalty * largest / 2)
        if not (length := np.linalg.norm(vector)):
            break
        vector /= length
        image = between @ vector
        objective = image @ image - penalty * largest * np.abs(vector).sum()
        if abs(objective - previous) < _TOLERANCE * abs(objective):
            break
        previous = objective
    return vector


def penalized_lda(split: Split) -> Floats:
    return tuned_posteriors(split, [partial(_scores, split)])


def _scores(split: Split, train: Ints, test: Ints) -> Floats:
    model = PenalizedLda(split.X[train], split.codes[train])
    return model.scores(split.X[test], _PENALTIES / np.sqrt(split.X.shape[1]))
