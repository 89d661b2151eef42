"""Error rates of splits, and intervals for the difference between two methods."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from lop_core.types import Floats, Ints


class Difference(NamedTuple):
    """A method's error less LP's, with a 95% interval; NaN where too little is known."""

    value: float
    low: float
    high: float


def error_rate(truth: Ints, predicted: Ints, balanced: bool) -> float:
    """The share of wrong predictions; if `balanced`, its mean over the classes that occur."""
    wrong = predicted != truth
    if not balanced:
        return float(wrong.mean())
    sizes = np.bincount(truth)
    return float(np.mean(np.bincount(truth, wrong)[sizes > 0] / sizes[sizes > 0]))


def corrected_margin(differences: Floats, test_per_training: float, step: float) -> float:
    """Half the 95% interval of the mean of per-split differences (Nadeau and Bengio, 2003).

    Splits share training rows, so the variance of their mean is not s^2 / J but about
    s^2 (1 / J + test rows / training rows): more splits cannot stand in for more samples.

    `step` is what one sample adds to a split's error. A few splits can agree exactly by luck,
    so s is taken as at least half a step.
    """
    n_splits = len(differences)
    if n_splits < 2:
        return np.nan
    variance = max(differences.std(ddof=1), step / 2) ** 2 * (1 / n_splits + test_per_training)
    return float(stdtrit(n_splits - 1, 0.975) * np.sqrt(variance))
