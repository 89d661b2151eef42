"""What a ridge regression predicts for rows that it did not see, in closed form.

A row can be left out with its whole unit, as its replicates would otherwise give its class away.
"""

from typing import NamedTuple

import numpy as np

from lop_core.types import Floats, Ints

_PENALTIES = np.geomspace(1e-6, 30, 16)  # for kernels whose diagonal is about 1


class Ridge(NamedTuple):
    loss: float  # the squared error on left-out rows
    penalty: float
    root: Floats  # the hat matrix is root @ root.T, plus 1/n for the intercept


class LeftOut:
    """For regressions of the centred class indicators, with a free intercept."""

    def __init__(self, indicators: Floats, units: Ints | None = None) -> None:
        self.targets = indicators - indicators.mean(axis=0)
        self._batches = _batches(_leavable(indicators, units))

    def best(self, values: Floats, vectors: Floats) -> Ridge:
        """The penalty of least loss, given the spectrum of a centred kernel."""

        def ridge(penalty: float) -> Ridge:
            root = vectors * np.sqrt(values / (values + penalty))
            return Ridge(float((self._residuals(root) ** 2).sum()), penalty, root)

        return min(map(ridge, _PENALTIES), key=lambda each: each.loss)

    def scores(self, ridge: Ridge) -> Floats:
        """(n, G - 1): each row's prediction, less the mean of the targets that its model saw.

        Leaving a row out lowers its class's mean, and where the signal is weak an LDA would
        learn just that, backwards.
        """
        return (self._residuals(ridge.root[:, :0]) - self._residuals(ridge.root))[:, :-1]

    def _residuals(self, root: Floats) -> Floats:
        residuals = self.targets - root @ (root.T @ self.targets)
        for rows in self._batches:
            part = root[rows]
            hats = part @ part.swapaxes(1, 2) + 1 / len(root)
            residuals[rows] = np.linalg.solve(np.eye(rows.shape[1]) - hats, residuals[rows])
        return residuals


def _leavable(indicators: Floats, units: Ints | None) -> Ints:
    """The units, unless leaving one out would leave a whole class out; then single rows."""
    if units is None or any(np.ptp(units[column > 0]) == 0 for column in indicators.T):
        return np.arange(len(indicators))
    return units


def _batches(units: Ints) -> list[Ints]:
    """For each size of unit, the rows of those units as (units, size)."""
    sizes = np.bincount(units)[units]
    order = np.argsort(units, kind="stable")
    return [order[sizes[order] == size].reshape(-1, size) for size in np.unique(sizes)]
