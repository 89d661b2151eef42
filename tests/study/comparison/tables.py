"""Generated tables for the comparison and the permutation test."""

import numpy as np

from lop_core.data.dataset import Dataset, as_texts
from lop_core.study.comparison.tuning import Split


def dataset(X, codes, groups=None):
    return Dataset(
        np.asarray(X, dtype=float),
        as_texts(f"class {code}" for code in codes),
        as_texts(f"s{row}" for row in range(len(X))),
        as_texts(f"v{column}" for column in range(X.shape[1])),
        None if groups is None else as_texts(groups),
    )


def shifted(sizes=(12, 12, 12), p=40, shift=1.0, seed=0):
    """Noise around class centres that lie `shift` deviations apart in a typical variable."""
    random = np.random.default_rng(seed)
    codes = np.repeat(np.arange(len(sizes)), sizes)
    centres = shift * random.normal(size=(len(sizes), p))
    return centres[codes] + random.normal(size=(len(codes), p)), codes


def triplicated_noise(subjects=16, p=60, seed=0):
    """Two classes that mean nothing, each subject measured three times almost alike."""
    random = np.random.default_rng(seed)
    groups = np.repeat(np.arange(subjects), 3)
    X = random.normal(size=(subjects, p))[groups] + 0.01 * random.normal(size=(len(groups), p))
    return X, groups % 2, groups


def every_third(X, codes):
    """A split that tests on every third row, and those rows' classes."""
    test = np.arange(len(X)) % 3 == 0
    return Split.of(X[~test], codes[~test], X[test], np.arange((~test).sum()), 0), codes[test]


def run_all(plan):
    return plan.combine({index: plan.run_part(index) for index in range(plan.n_parts)})
