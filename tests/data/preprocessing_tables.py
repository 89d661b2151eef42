"""Small tables for the tests of preprocessing."""

import numpy as np

from lop_core.data.dataset import Dataset, as_texts
from lop_core.data.preprocessing import Preprocessing, fit_preprocessing


def table(values, axis=None):
    X = np.array(values, dtype=float)
    n, p = X.shape
    return Dataset(
        X=X,
        y=as_texts("ab"[row % 2] for row in range(n)),
        ids=as_texts(f"s{row}" for row in range(n)),
        variables=as_texts(f"v{column}" for column in range(p)),
        axis=None if axis is None else np.array(axis, dtype=float),
    )


def spectra(n=12, p=40, seed=0, missing=0.0):
    rng = np.random.default_rng(seed)
    shape = 1 + 5 * np.exp(-(np.linspace(-3, 3, p) ** 2))
    X = shape * rng.uniform(0.5, 2, (n, 1)) + rng.uniform(0, 1, (n, p))
    X[rng.random((n, p)) < missing] = np.nan
    return table(X, axis=1000 + 2 * np.arange(p))


def prepared(training, new=None, **settings):
    fitted = fit_preprocessing(Preprocessing(**settings), training)
    return fitted.transform(training if new is None else new)
