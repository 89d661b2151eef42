"""Classical LDA with equal priors, for any shape of table."""

from dataclasses import dataclass

import numpy as np

from lop_core.study.comparison.tuning import class_means
from lop_core.types import Floats, Ints

# Directions with a smaller within-class deviation are dropped, as in R's MASS::lda.
_TOLERANCE = 1e-4


def principal_axes(X: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues of X^T X that are not rounding, and their (p, rank) eigenvectors."""
    flat = X.shape[1] > len(X)
    values, vectors = np.linalg.eigh(X @ X.T if flat else X.T @ X)
    kept = values > 1e-13 * values[-1]
    values, vectors = values[kept], vectors[:, kept]
    return values, X.T @ (vectors / np.sqrt(values)) if flat else vectors


def inverse_within_deviation(X: Floats, residuals: Floats) -> Floats:
    """1 / within-class deviation (divisor n): 0 for a constant, and finite for any variable."""
    deviation = np.sqrt(np.maximum((residuals**2).mean(axis=0), 1e-12 * X.var(axis=0)))
    return 1 / np.where((np.ptp(X, axis=0) > 0) & (deviation > 0), deviation, np.inf)


def closeness(points: Floats, centres: Floats) -> Floats:
    """(points, centres): minus half the squared distance, but for a constant in each row."""
    return points @ centres.T - 0.5 * (centres**2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Discriminant:
    centre: Floats
    axes: Floats  # (p, up to G - 1), the best separating first; within-class variance 1
    centres: Floats  # (G, axes): the class means on them

    def project(self, X: Floats) -> Floats:
        return (X - self.centre) @ self.axes

    def scores(self, X: Floats) -> Floats:
        """Log posteriors, but for a constant in each row."""
        return closeness(self.project(X), self.centres)


def fit_lda(X: Floats, codes: Ints) -> Discriminant:
    """With more variables than rows, it works in the span of the within-class residuals."""
    means = class_means(X, codes)
    residuals = X - means[codes]
    freedom = max(1, len(X) - len(means))
    scale = inverse_within_deviation(X, residuals)
    residuals *= scale / np.sqrt(len(X))
    values, directions = principal_axes(residuals)
    kept = values > _TOLERANCE**2
    sphere = directions[:, kept] * scale[:, None] * np.sqrt(freedom / len(X) / values[kept])
    centre = means.mean(axis=0)
    sphered = (means - centre) @ sphere
    rotation = np.linalg.svd(sphered, full_matrices=False)[2][: len(means) - 1].T
    return Discriminant(centre, sphere @ rotation, sphered @ rotation)
