"""The hybrid's global axes: ridge regression of the class indicators on the autoscaled data."""

from typing import NamedTuple

import numpy as np

from lop_core.types import Floats

_PENALTIES = np.geomspace(1e-6, 30, 16)


class GlobalAxes(NamedTuple):
    slopes: Floats  # (p, axes)
    intercepts: Floats  # (axes,)

    @classmethod
    def none(cls, n_variables: int) -> "GlobalAxes":
        return cls(np.zeros((n_variables, 0)), np.zeros(0))

    def scores(self, tiles: list[Floats]) -> Floats:
        edges = np.cumsum([tile.shape[1] for tile in tiles])[:-1]
        parts = zip(tiles, np.split(self.slopes, edges), strict=True)
        return sum((tile @ slopes for tile, slopes in parts), start=self.intercepts)


def fit_global_axes(tiles: list[Floats], indicators: Floats) -> tuple[GlobalAxes, Floats]:
    """G - 1 axes for centred tiles, and the training rows' leave-one-out scores on them.

    The kernel is that of the autoscaled rows over its mean diagonal, plus 1 for the intercept.
    The penalty has the least leave-one-out squared error, which is known in closed form.
    """
    n_rows = len(indicators)
    scale = np.concatenate([_inverse_deviation(tile) for tile in tiles])
    scale /= np.sqrt(max(1, int(np.count_nonzero(scale))))
    design = np.concatenate([*tiles, np.ones((n_rows, 1))], axis=1)
    design[:, :-1] *= scale
    values, vectors = _kernel_spectrum(design)
    targets = indicators - indicators.mean(axis=0)
    rotated, squared = vectors.T @ targets, vectors**2

    def left_out_residuals(penalty: float) -> Floats:
        shrink = values / (values + penalty)
        return (targets - (vectors * shrink) @ rotated) / (1 - squared @ shrink)[:, None]

    penalty = min(_PENALTIES, key=lambda penalty: float((left_out_residuals(penalty) ** 2).sum()))
    slopes = design.T @ (vectors @ (rotated[:, :-1] / (values + penalty)[:, None]))
    scores = (targets - left_out_residuals(penalty))[:, :-1]
    return GlobalAxes(slopes[:-1] * scale[:, None], slopes[-1]), scores


def _inverse_deviation(tile: Floats) -> Floats:
    return 1 / np.where(np.ptp(tile, axis=0) > 0, tile.std(axis=0), np.inf)


def _kernel_spectrum(design: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues and eigenvectors of design @ design.T, by way of its shorter side."""
    if design.shape[1] < len(design):
        vectors, singular, _ = np.linalg.svd(design, full_matrices=False)
        return singular**2, vectors
    values, vectors = np.linalg.eigh(design @ design.T)
    return np.maximum(values, 0), vectors
