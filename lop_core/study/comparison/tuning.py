"""What the baselines share: one split's rows, and tuning on its training rows alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax

from lop_core.study.splits import stratified_folds
from lop_core.types import Floats, Ints

_INNER_FOLDS = 5
# On large tables, further inner folds would cost much and hardly change the choice.
_ENOUGH_HELD_OUT = 400

# Learns from the first rows, and scores the second under each setting: (settings, rows, G).
# The highest score is the prediction.
Scorer = Callable[[Ints, Ints], Floats]


@dataclass(frozen=True, eq=False)
class Split:
    """Rows are numbered through: the training rows, then the test rows, which have no labels."""

    X: Floats
    codes: Ints
    units: Ints  # shared by a training row's replicates and duplicates
    seed: int

    @classmethod
    def of(cls, training: Floats, codes: Ints, test: Floats, units: Ints, seed: int) -> "Split":
        X = np.concatenate([training, test])
        # From a row rather than the mean, so that a constant variable becomes exactly 0.
        X -= training[0]
        X /= np.abs(X[: len(codes)]).max() or 1
        X -= X[: len(codes)].mean(axis=0)
        return cls(X, codes, units, seed)

    @property
    def train(self) -> Ints:
        return np.arange(len(self.codes))

    @property
    def test(self) -> Ints:
        return np.arange(len(self.codes), len(self.X))

    def autoscaled(self) -> Floats:
        """Variables that are constant in the training rows become 0."""
        deviation = self.X[: len(self.codes)].std(axis=0)
        return self.X / np.where(deviation > 0, deviation, np.inf)

    def scalings(self) -> list[Floats]:
        """Autoscaled and as given: which suits a table is a setting like any other."""
        return [self.autoscaled(), self.X]

    @cached_property
    def inner_folds(self) -> list[tuple[Ints, Ints]]:
        """Learning and held-out rows, with units kept whole; none where that is impossible.

        A unit is not held out when its class would keep fewer than two rows to learn from.
        """
        n_folds = min(_INNER_FOLDS, len(np.unique(self.units)), np.bincount(self.codes).max())
        if n_folds < 2:
            return []
        fold_of = stratified_folds(self.codes, self.units, int(n_folds), self.seed)
        folds: list[tuple[Ints, Ints]] = []
        for fold in range(n_folds):
            held = fold_of == fold
            scarce = np.bincount(self.codes, ~held) < 2
            held &= ~np.isin(self.units, self.units[scarce[self.codes]])
            if held.any() and sum(len(rows) for _, rows in folds) < _ENOUGH_HELD_OUT:
                folds.append((np.flatnonzero(~held), np.flatnonzero(held)))
        return folds


def indicators(codes: Ints) -> Floats:
    return np.eye(codes.max() + 1)[codes]


def class_means(X: Floats, codes: Ints) -> Floats:
    return indicators(codes).T @ X / np.bincount(codes)[:, None]


def balancing_weights(codes: Ints) -> Floats:
    """Row weights that sum to 1, and give each class that occurs the same total."""
    weights = 1 / np.bincount(codes)[codes]
    return weights / weights.sum()


def tuned_posteriors(
    split: Split,
    scorers: Sequence[Scorer],
    final: Callable[[int], Floats] | None = None,
) -> Floats:
    """The test rows' posteriors under the best of all the scorers' settings.

    `final` scores the test rows under one setting, where scoring all would be wasteful.
    With nothing to hold out, the first setting is used.
    """

    def scores(train: Ints, test: Ints) -> Floats:
        return np.concatenate([scorer(train, test) for scorer in scorers])

    setting, sharpness = 0, 1.0
    if folds := split.inner_folds:
        held_out = np.concatenate([scores(*fold) for fold in folds], axis=1)
        truth = split.codes[np.concatenate([rows for _, rows in folds])]
        setting, sharpness = best_setting(held_out, truth)
    chosen = final(setting) if final else scores(split.train, split.test)[setting]
    return softmax(sharpness * chosen, axis=1)


def best_setting(scores: Floats, truth: Ints) -> tuple[int, float]:
    """The setting of least balanced error (then log loss), and its scores' factor in a softmax."""
    errors = (scores.argmax(axis=2) != truth) @ balancing_weights(truth)
    tied = np.flatnonzero(errors <= errors.min() + 1e-12)
    fits = {int(setting): _calibration(scores[setting], truth) for setting in tied}
    setting = min(fits, key=lambda setting: round(fits[setting][0], 6))
    return setting, fits[setting][1]


def _calibration(scores: Floats, truth: Ints) -> tuple[float, float]:
    """The least log loss of softmax(factor * scores), and that factor, which moves no prediction.

    As in Platt's method the targets stop short of 0 and 1, so a few faultless rows do not
    make every posterior certain.
    """
    n_rows, n_classes = scores.shape
    targets = (n_rows * np.eye(n_classes)[truth] + 1) / (n_rows + n_classes)
    targets *= balancing_weights(truth)[:, None]
    spread = float(np.ptp(scores, axis=1).mean()) or 1.0

    def loss(exponent: float) -> float:
        return -float((targets * log_softmax(np.exp(exponent) / spread * scores, axis=1)).sum())

    best = minimize_scalar(loss, bounds=(-3, 6), method="bounded", options={"xatol": 0.02})
    return float(best.fun), float(np.exp(best.x) / spread)
