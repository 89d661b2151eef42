import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

from lop_core.method import (
    HybridLocalProjectionClassifier,
    LocalProjectionClassifier,
    core_members,
    core_votes,
    local_view,
)
from tests.method.literal import literal_lp, local_space
from tests.method.tables import duplicates, flawed_table, low_rank, one_class_all_equal, plain

KINDS = [LocalProjectionClassifier, HybridLocalProjectionClassifier]


def pooled(votes):
    return (votes.shares * votes.posteriors).sum(axis=1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", [{}, {"weighted": False}, {"max_cores": 9}])
def test_votes_pool_to_the_posteriors(kind, options):
    X, y, new = flawed_table(duplicates)
    model = kind(**options).fit(X, y)
    rows = [7, 0, 7, 20]
    assert_allclose(pooled(core_votes(model, new)), model.predict_proba(new), atol=1e-12)
    assert_allclose(pooled(core_votes(model, X[rows], rows)), model.train_proba_[rows], atol=1e-9)


def test_votes_are_the_local_posteriors_and_own_cores_abstain():
    X, y, new = flawed_table(duplicates)
    literal = literal_lp(X, y, new, 4)
    votes = core_votes(LocalProjectionClassifier(4).fit(X, y), X, range(len(X)))
    local = softmax(literal.logits[:, : len(X)], axis=2).swapaxes(0, 1)
    assert_allclose(votes.posteriors, local, atol=1e-8)
    assert_array_equal(votes.voting, [[i not in c for c in literal.cores] for i in range(len(X))])
    assert not votes.shares[~votes.voting].any()


def test_votes_of_chosen_cores_and_members():
    X, y, new = flawed_table(duplicates)
    model = HybridLocalProjectionClassifier([3, 6]).fit(X, y)
    every, some = core_votes(model, new), core_votes(model, new, cores=[9, 2], member=1)
    assert (list(some.cores), list(some.members)) == ([9, 2], [1, 1])
    assert_allclose(some.posteriors, every.posteriors[:, len(X) + some.cores], atol=1e-10)
    assert_allclose(pooled(core_votes(model, new, member=1)), model.members_[1].predict_proba(new))
    with pytest.raises(ValueError, match="one row number for each"):
        core_votes(model, new, [0])


@pytest.mark.parametrize("flaw", [plain, duplicates, low_rank])
def test_local_view_has_the_papers_distances(flaw):
    X, y, new = flawed_table(flaw)
    model = LocalProjectionClassifier(5, max_cores=12).fit(X, y)
    rows = np.vstack([X, new])
    for core in (0, 5, 11):
        members = core_members(model, core)
        assert members[0] == model.core_rows_[core]
        _, orthogonal, score = local_space(X[members], rows)
        view = local_view(model, core, rows)
        assert_allclose(view.orthogonal_distance, orthogonal, atol=1e-7)
        assert_allclose(view.score_distance, score, atol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("flaw", [plain, one_class_all_equal])
def test_local_axes_reproduce_the_cores_vote(kind, flaw):
    X, y, _ = flawed_table(flaw)
    model, rows = kind(4).fit(X, y), np.arange(len(X))
    for core in (np.argmax(y == 0), np.argmax(y == 1)):
        view = local_view(model, core, X, rows)
        outside = ~np.isin(rows, core_members(model, core))
        means = np.array([view.axes[outside & (y == g)].mean(axis=0) for g in range(3)])
        nearest_mean = softmax(-0.5 * ((view.axes[:, None] - means) ** 2).sum(axis=2), axis=1)
        votes = core_votes(model, X, rows, cores=[core])
        assert_allclose(nearest_mean, votes.posteriors[:, 0], atol=1e-8)
        assert_allclose(view.posteriors, votes.posteriors[:, 0], atol=1e-10)
