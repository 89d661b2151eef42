"""Agreement with answers computed independently on the paper's data."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.reference_data import load
from lop_core.method import LocalProjectionClassifier
from tests.reference import SHARED, needs_reference

pytestmark = needs_reference


def expected(name):
    return pd.read_csv(SHARED / "expected" / f"{name}.csv", index_col=0)


@pytest.mark.parametrize(
    ("name", "k"),
    [("olitos", 3), ("olitos", 7), ("melon", 5), ("melon", 20), ("arcene", 3), ("arcene", 10)],
)
def test_posteriors_and_weights(name, k):
    X, y, splits = load(name)
    train = splits[0]
    model = LocalProjectionClassifier(k).fit(X[train], y[train])
    for part, rows, ours in (
        ("test", ~train, model.predict_proba(X[~train])),
        ("train", train, model.train_proba_),
        ("weights", train, model.weights_),
    ):
        theirs = expected(f"{name}-k{k}-{part}")
        assert_array_equal(theirs.index, rows.nonzero()[0])
        assert_allclose(ours, theirs, atol=1e-9, rtol=0)


@pytest.mark.parametrize(("name", "n_splits"), [("olitos", 50), ("melon", 2), ("arcene", 1)])
def test_automatic_k(name, n_splits):
    X, y, splits = load(name)
    found = []
    for train in splits[:n_splits]:
        model = LocalProjectionClassifier().fit(X[train], y[train])
        found.append([model.k_, model.training_error_, 1 - model.score(X[~train], y[~train])])
    assert_allclose(found, expected(f"{name}-auto")[:n_splits], atol=1e-6, rtol=0)
