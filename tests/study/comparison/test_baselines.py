import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax
from sklearn.cross_decomposition import PLSRegression
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from lop_core.study.comparison import distance, forest, linear
from lop_core.study.comparison.discriminant import fit_lda
from lop_core.study.comparison.penalized import PenalizedLda
from lop_core.study.comparison.plan import BASELINES
from lop_core.study.comparison.tuning import Split, best_setting, class_means, indicators
from tests.reference import SHARED, needs_reference
from tests.study.comparison.tables import every_third, shifted, triplicated_noise

each_baseline = pytest.mark.parametrize("key", BASELINES)


@pytest.fixture(autouse=True)
def small_forests(monkeypatch):
    monkeypatch.setattr(forest, "_TUNING_TREES", 15)
    monkeypatch.setattr(forest, "_TREES", 40)


def equal_prior_lda(n_classes):
    return LinearDiscriminantAnalysis(priors=np.full(n_classes, 1 / n_classes), solver="svd")


@needs_reference
def test_penalized_lda_matches_the_r_package():
    table = pd.read_csv(SHARED / "data" / "olitos.csv")
    training = pd.read_csv(SHARED / "data" / "olitos-splits.csv")["split0"].to_numpy() == 1
    classes, codes = np.unique(table.iloc[:, 0], return_inverse=True)
    X = table.iloc[:, 1:].to_numpy(float)
    model = PenalizedLda(X[training], codes[training])

    expected = pd.read_csv(SHARED / "expected" / "olitos-plda-vectors.csv", index_col=0).to_numpy()
    vectors = model.vectors(0.1)
    np.testing.assert_allclose(vectors * np.sign((vectors * expected).sum(0)), expected, atol=1e-5)
    predicted = pd.read_csv(SHARED / "expected" / "olitos-plda-test.csv")
    scores = model.scores(X[predicted["row"]], [0.1])[0]
    assert classes[scores.argmax(axis=1)].tolist() == predicted["predicted"].tolist()


def test_penalized_lda_without_vectors_predicts_by_the_class_proportions():
    X, codes = shifted((6, 18))
    model = PenalizedLda(X, codes)
    assert model.vectors(5).shape == (40, 0)
    np.testing.assert_allclose(softmax(model.scores(X, [5])[0], axis=1), [[0.25, 0.75]] * 24)


@pytest.mark.parametrize("p", [5, 80])
def test_lda_is_scikit_learns_but_for_the_divisor(p):
    X, codes = shifted((10, 14, 8), p, shift=0.4)
    new = shifted((4, 4, 4), p, seed=1)[0]
    ours = fit_lda(X, codes).scores(new)
    theirs = equal_prior_lda(3).fit(X, codes).decision_function(new)
    ours, theirs = ours - ours[:, :1], theirs - theirs[:, :1]
    factor = ours[0, 1] / theirs[0, 1]
    assert factor in (pytest.approx(1), pytest.approx(29 / 32))
    np.testing.assert_allclose(ours, factor * theirs, atol=1e-8)


@pytest.mark.parametrize("components", [1, 2, 6])
def test_pls_da_in_the_span_is_lda_on_scikit_learns_components(components):
    X, codes = shifted((20, 14, 11), 90, shift=0.25)
    split, _ = every_third(X, codes)
    pls = PLSRegression(components, scale=False, tol=1e-14, max_iter=5000)
    latent = pls.fit(split.X[split.train], indicators(split.codes)).transform(split.X)
    expected = equal_prior_lda(3).fit(latent[split.train], split.codes).predict(latent[split.test])

    span = linear.in_span(split.X, len(split.codes))
    scores = linear._pls_scores(span, split.codes, split.train, split.test)
    assert span.shape[1] < len(split.codes)
    assert (scores[list(linear._COMPONENTS).index(components)].argmax(axis=1) == expected).all()


def test_shrinkage_in_the_span_equals_the_full_covariance():
    split, _ = every_third(*shifted(p=70, shift=0.3))
    X, codes = split.X[split.train], split.codes
    means = class_means(X, codes)
    scatter = (X - means[codes]).T @ (X - means[codes])
    slopes = np.linalg.solve(scatter + 0.2 * scatter.trace() / (len(X) - 3) * np.eye(70), means.T)
    expected = split.X[split.test] @ slopes - 0.5 * (means.T * slopes).sum(axis=0)

    span = linear.in_span(split.X, len(X))
    scores = linear.shrinkage_scores(span, codes, np.array([0.2]), split.train, split.test)[0]
    ratios = np.diff(scores) / np.diff(expected)
    np.testing.assert_allclose(ratios, abs(ratios[0, 0]))


@pytest.mark.parametrize("sizes", [(24, 12), (24, 12, 15)])
def test_svm_scores_follow_scikit_learn_at_every_cost(sizes):
    split, _ = every_third(*shifted(sizes, 6, shift=0.8))
    squared = ((split.X[:, None] - split.X[split.train]) ** 2).sum(axis=2)
    costs = [0.1, 1, 100, 1000]
    scores = distance._svm_scores(split.codes, squared, 0.1, costs, split.train, split.test)
    for cost, found in zip(costs, scores, strict=True):
        svm = SVC(C=cost / 0.1, gamma=0.1, class_weight="balanced")
        expected = svm.fit(split.X[split.train], split.codes).predict(split.X[split.test])
        decided = found.max(axis=1) > 0
        assert decided.mean() > 0.8
        assert (found.argmax(axis=1) == expected)[decided].all()


def test_neighbour_votes_follow_scikit_learn_for_equal_classes():
    split, _ = every_third(*shifted((18, 18), 6, shift=0.3))
    squared = ((split.X[:, None] - split.X[split.train]) ** 2).sum(axis=2)
    shares = distance._vote_shares(split.codes, squared, split.train, split.test)
    knn = KNeighborsClassifier(5).fit(split.X[split.train], split.codes)
    np.testing.assert_allclose(shares[2], knn.predict_proba(split.X[split.test]), atol=1e-5)


@each_baseline
def test_learns_unequal_classes_whatever_the_units(key):
    X, codes = shifted((45, 9, 15), 20, shift=1.5)
    X[:, 0] = 1e5 * np.random.default_rng(1).normal(size=len(X))
    X[:, 1] = 0.1
    split, truth = every_third(X * 1e-12, codes)
    proba = BASELINES[key](split)
    np.testing.assert_allclose(proba.sum(axis=1), 1)
    assert (proba.argmax(axis=1) == truth).mean() > 0.95


@each_baseline
def test_a_test_row_does_not_depend_on_the_others(key):
    X, codes = shifted(shift=0.3)
    new, units = shifted(seed=1)[0][:3], np.arange(len(X))
    alone = BASELINES[key](Split.of(X, codes, new[:1], units, 0))
    new[1:] *= 1000
    together = BASELINES[key](Split.of(X, codes, new, units, 0))
    np.testing.assert_allclose(together[:1], alone, atol=1e-6)


@pytest.mark.parametrize("key", [key for key in BASELINES if key != "lda"])
def test_replicates_do_not_make_posteriors_of_noise_confident(key):
    X, codes, groups = triplicated_noise(40)
    new = np.random.default_rng(1).normal(size=(40, X.shape[1]))
    assert BASELINES[key](Split.of(X, codes, new, groups, 0)).max(axis=1).mean() < 0.75


@each_baseline
@pytest.mark.parametrize("case", ["one unit a class", "one variable", "constant", "two points"])
def test_copes_with_degenerate_training_rows(key, case):
    X, codes = shifted((3, 3), 1 if case == "one variable" else 9)
    units = codes if case == "one unit a class" else np.arange(6)
    X = {"constant": np.ones_like(X), "two points": X[codes * 3]}.get(case, X)
    proba = BASELINES[key](Split.of(X, codes, X + 0.01, units, 0))
    np.testing.assert_allclose(proba.sum(axis=1), np.ones(6))


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 6)), max_size=20), st.integers(0, 99))
def test_inner_folds_keep_units_whole_and_every_class_in_training(extra, seed):
    rows = [(code, unit) for code in range(3) for unit in (code, code, code + 1)] + extra
    codes, units = np.array(rows).T
    for train, held in Split(np.zeros((len(rows), 1)), codes, units, seed).inner_folds:
        assert not set(units[train]) & set(units[held])
        assert np.bincount(codes[train], minlength=3).min() >= 2


def test_tuning_prefers_balanced_error_to_the_majority_class():
    truth = np.array([0] * 8 + [1] * 2)
    majority, fair = np.eye(2)[[0] * 10], np.eye(2)[[0] * 5 + [1] * 5]
    assert best_setting(np.array([majority, fair]), truth)[0] == 1


def test_ridge_lda_is_unsure_about_wide_noise():
    splits = [every_third(*shifted((30, 30), 1500, 0, seed))[0] for seed in range(8)]
    assert np.mean([linear.ridge_lda(split).max(axis=1) for split in splits]) < 0.67
