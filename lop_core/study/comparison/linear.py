"""LDA, PLS-DA, shrinkage LDA and ridge LDA: each gives a split's test posteriors."""

from functools import partial

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import softmax

from lop_core.method.left_out import LeftOut
from lop_core.study.comparison.discriminant import fit_lda, principal_axes
from lop_core.study.comparison.tuning import Split, class_means, indicators, tuned_posteriors
from lop_core.types import Floats, Ints

_MOST_COMPONENTS = 30
# The first of each grid serves when a table is too small to tune on.
_COMPONENTS = np.r_[2, 1, 3 : _MOST_COMPONENTS + 1]
_SHRINKAGES = np.r_[1, np.geomspace(30, 1e-7, 18)]  # times the mean non-zero eigenvalue


def lda(split: Split) -> Floats:
    model = fit_lda(split.X[split.train], split.codes)
    return softmax(model.scores(split.X[split.test]), axis=1)


def pls_da(split: Split) -> Floats:
    spans = [in_span(X, len(split.codes)) for X in split.scalings()]
    return tuned_posteriors(split, [partial(_pls_scores, X, split.codes) for X in spans])


def shrinkage_lda(split: Split) -> Floats:
    X = in_span(split.autoscaled(), len(split.codes))
    return tuned_posteriors(split, [partial(shrinkage_scores, X, split.codes, _SHRINKAGES)])


def ridge_lda(split: Split) -> Floats:
    """LDA on the left-out scores of a ridge regression of the class indicators."""
    n_rows, X = len(split.codes), split.autoscaled()
    X /= np.sqrt((X[:n_rows] ** 2).sum() / n_rows) or 1
    values, axes = principal_axes(X[:n_rows])
    X = X @ axes
    leaving = LeftOut(indicators(split.codes), split.units)
    ridge = leaving.best(values, X[:n_rows] / np.sqrt(values))
    model = fit_lda(leaving.scores(ridge), split.codes)
    slopes = X[:n_rows].T @ leaving.targets[:, :-1] / (values + ridge.penalty)[:, None]
    return softmax(model.scores(X[n_rows:] @ slopes), axis=1)


def in_span(X: Floats, n_training: int) -> Floats:
    """Coordinates in the span of the first rows: all that a linear method can learn from them."""
    if X.shape[1] <= n_training or not X[:n_training].any():
        return X
    return X @ principal_axes(X[:n_training])[1]


def pls_rotations(X: Floats, targets: Floats, most: int) -> Floats:
    """(p, components) that turn centred X into orthonormal PLS2 scores; fewer if X runs out."""
    covariance = X.T @ targets
    negligible = 1e-9 * np.linalg.norm(covariance)
    rotations, loadings = np.zeros((2, X.shape[1], most))
    for at in range(most):
        weights, strengths, _ = np.linalg.svd(covariance, full_matrices=False)
        if strengths[0] <= negligible:
            return rotations[:, :at]
        rotation = weights[:, 0] - rotations @ (loadings.T @ weights[:, 0])
        score = X @ rotation
        length = np.linalg.norm(score)
        rotations[:, at], loadings[:, at] = rotation / length, X.T @ score / length
        covariance -= np.outer(loadings[:, at], score @ targets / length)
    return rotations


def _pls_scores(X: Floats, codes: Ints, train: Ints, test: Ints) -> Floats:
    """LDA on the first 1, 2, ... components, all from one fit and one Cholesky factor."""
    codes, centre = codes[train], X[train].mean(axis=0)
    targets, centred = indicators(codes), X[train] - centre
    n_classes = targets.shape[1]
    most = max(1, min(_MOST_COMPONENTS, X.shape[1], len(train) - n_classes))
    rotations = pls_rotations(centred, targets - targets.mean(axis=0), most)
    if not (found := rotations.shape[1]):
        return np.zeros((len(_COMPONENTS), len(test), n_classes))
    components = centred @ rotations
    means = class_means(components, codes)
    within = components - means[codes]
    factor = np.linalg.cholesky(within.T @ within + 1e-10 * np.eye(found))
    centres = solve_triangular(factor, means.T, lower=True)[:, None, :]
    points = solve_triangular(factor, ((X[test] - centre) @ rotations).T, lower=True)[:, :, None]
    lengths = np.cumsum(centres**2, axis=0)
    scores = _on_common_scale(np.cumsum(points * centres, axis=0) - 0.5 * lengths, lengths)
    return scores[np.minimum(_COMPONENTS, found) - 1]


def shrinkage_scores(X: Floats, codes: Ints, shrinkages: Floats, train: Ints, test: Ints) -> Floats:
    """LDA whose pooled covariance has each of several multiples of the identity added."""
    means = class_means(X[train], codes[train])
    values, axes = principal_axes(X[train] - means[codes[train]])
    centres, points = means - means.mean(axis=0), X[test] - means.mean(axis=0)
    along = centres @ axes
    across = centres - along @ axes.T
    added = shrinkages[:, None, None] * (values.mean() if len(values) else 1)
    slopes = (along / (values + added)) @ axes.T + across / added
    lengths = (slopes * centres).sum(axis=2)[:, None, :]
    return _on_common_scale(points @ slopes.swapaxes(1, 2) - 0.5 * lengths, lengths)


def _on_common_scale(scores: Floats, squared_lengths: Floats) -> Floats:
    """Scores in units of the class centres' spread, so that those of all folds are alike.

    In flat data the training rows can collapse onto their centres, which inflates the scores
    by a factor that differs wildly from fold to fold.
    """
    spread = squared_lengths.mean(axis=2, keepdims=True)
    return scores / np.where(spread > 0, spread, 1)
