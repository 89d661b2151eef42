import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge
from sklearn.metrics import log_loss

from benchmarks.reference_data import generate
from lop_core.errors import InputError
from lop_core.method import HybridLocalProjectionClassifier
from lop_core.method.left_out import LeftOut
from tests.method.tables import table


def best(X, y, units):
    vectors, singular, _ = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)
    kept = singular > 1e-8
    leaving = LeftOut(np.eye(3)[y], units)
    ridge = leaving.best(singular[kept] ** 2, vectors[:, kept])
    return ridge.loss, ridge.penalty, leaving.scores(ridge)


@given(st.integers(0, 1000), st.sampled_from([3, 40]))
def test_scores_equal_refitting_without_each_unit(seed, p):
    X, y, _ = table((6, 7, 8), p, seed)
    X, targets = X / np.sqrt(p), np.eye(3)[y]
    units = 2 * np.repeat(np.arange(9), [1, 1, 1, 2, 2, 3, 3, 3, 5])
    units = np.random.default_rng(seed).permutation(units)
    loss, penalty, scores = best(X, y, units)
    squared_error = 0
    for out in units == np.unique(units)[:, None]:
        predicted = Ridge(penalty).fit(X[~out], targets[~out]).predict(X[out])
        assert_allclose(scores[out], (predicted - targets[~out].mean(axis=0))[:, :2], atol=1e-6)
        squared_error += ((predicted - targets[out]) ** 2).sum()
    assert loss == pytest.approx(squared_error)


def test_rows_are_left_out_singly_when_one_unit_holds_a_whole_class():
    X, y, _ = table()
    units = np.where(y == 1, 0, 1 + np.arange(len(y)) // 2)
    assert_allclose(best(X, y, units)[2], best(X, y, None)[2])


def test_groups_keep_replicates_from_making_the_hybrid_certain():
    X, y = generate((90, 90), 200)
    specimen = np.repeat(np.arange(30), 3)
    rows = X[specimen] + 0.3 * np.random.default_rng(1).normal(size=(90, 200))
    models = [
        HybridLocalProjectionClassifier(5).fit(rows, y[specimen], groups)
        for groups in (None, [f"specimen {each}" for each in specimen])
    ]
    without, within = (log_loss(y[30:], model.predict_proba(X[30:])) for model in models)
    assert within < min(without / 2, np.log(2))


def test_groups_of_the_wrong_length_or_with_gaps_are_refused():
    X, y, _ = table()
    with pytest.raises(InputError, match="one value for each of the 36 samples"):
        HybridLocalProjectionClassifier().fit(X, y, [1, 2])
    with pytest.raises(ValueError, match="groups contains NaN"):
        HybridLocalProjectionClassifier().fit(X, y, [np.nan, *range(35)])
