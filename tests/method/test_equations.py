"""The blocked implementation against the paper's equations, written out literally."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from lop_core.method import (
    HybridLocalProjectionClassifier,
    LocalProjectionClassifier,
    core_members,
    cores,
    neighbours,
    training,
)
from tests.method.literal import literal_lp
from tests.method.tables import FLAWS, duplicates, flawed_table, integers, near_replicates, table

pytestmark = pytest.mark.filterwarnings("error")


def assert_literal(X, y, new, k, **options):
    model = LocalProjectionClassifier(k, **options).fit(X, y)
    expected = literal_lp(X, y, new, k, model.weighted, model.core_rows_)
    for number, core in enumerate(expected.cores):
        assert sorted(core_members(model, number)) == sorted(core)
    posteriors = model.predict_proba(new)
    assert_allclose(posteriors.sum(axis=1), 1, rtol=1e-12)
    assert_allclose(posteriors, expected.new_proba, atol=1e-6, rtol=0)
    assert_allclose(model.train_proba_, expected.train_proba, atol=1e-6, rtol=0)
    assert_allclose(model.q_plus_, expected.q_plus, atol=1e-6, rtol=0)
    assert_allclose(model.q_minus_, expected.q_minus, atol=1e-6, rtol=0)
    assert_allclose(model.weights_, expected.weights, atol=1e-6, rtol=0)
    return model


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize(("p", "k"), [(1, 3), (3, 7), (4, 5), (20, 2), (20, 9), (900, 5)])
def test_awkward_values(flaw, p, k):
    assert_literal(*flawed_table(flaw, p=p), k)


@pytest.mark.parametrize(
    ("sizes", "k"),
    [((3, 3), 2), ((4,) * 12, 3), ((3, 80), 2), ((6, 70, 9, 25), 5), ((35, 40), 30)],
)
def test_class_counts_and_sizes(sizes, k):
    assert_literal(*table(sizes, p=40), k)


@given(
    flaw=st.sampled_from(FLAWS),
    sizes=st.lists(st.integers(3, 8), min_size=2, max_size=6),
    p=st.integers(1, 30),
    k=st.integers(2, 7),
    seed=st.integers(0, 10_000),
)
def test_generated_tables(flaw, sizes, p, k, seed):
    assert_literal(*flawed_table(flaw, sizes, p, seed), min(k, min(sizes) - 1))


def test_unweighted_pooling():
    model = assert_literal(*table(), 4, weighted=False)
    assert (model.weights_ == 1).all()


def test_sampled_cores():
    assert len(assert_literal(*table(), 4, max_cores=11).core_rows_) == 11


def test_new_rows_that_repeat_training_rows():
    X, y, _ = table()
    assert_literal(X, y, X[::3], 5)


@pytest.mark.parametrize("flaw", [duplicates, integers, near_replicates])
def test_tiny_blocks_take_the_paths_of_large_data(flaw, monkeypatch):
    monkeypatch.setattr(cores, "_BLOCK_NUMBERS", 2000)
    monkeypatch.setattr(neighbours, "_BLOCK_NUMBERS", 20)
    monkeypatch.setattr(training, "_CHUNK_ROWS", 3)
    assert_literal(*flawed_table(flaw, p=6), 4)


def test_rows_that_are_almost_copies():
    X, y, new = table()
    first, second = np.flatnonzero(y == 0)[:2]
    X[second] = X[first] + 1e-5 * new[0]
    assert_literal(X, y, new, 6)


@pytest.mark.parametrize("p", [8, 60])
@pytest.mark.parametrize("spread", [1e-3, 1e-6])
def test_a_class_that_is_tight_in_every_variable(p, spread):
    X, y, new = table(p=p)
    X[y == 0] = 2 + spread * X[y == 0]
    assert_literal(X, y, np.vstack([new, 2 + spread * new]), 5)


def test_no_variation_gives_uniform_posteriors():
    X, y, new = table()
    model = LocalProjectionClassifier(3).fit(np.full_like(X, 0.1), y)
    assert_allclose(model.predict_proba(new), 1 / 3)


@pytest.mark.parametrize("p", [5, 60])
@pytest.mark.parametrize("flaw", [FLAWS[0], duplicates, integers])
def test_hybrid(flaw, p):
    X, y, new = flawed_table(flaw, p=p)
    model = HybridLocalProjectionClassifier([3, 7]).fit(X, y)
    expected = [literal_lp(X, y, new, k, hybrid=True) for k in (3, 7)]
    for member, literal in zip(model.members_, expected, strict=True):
        assert_allclose(member.weights_, literal.weights, atol=1e-6)
        assert_allclose(member.predict_proba(new), literal.new_proba, atol=1e-6)
    assert_allclose(model.train_proba_, np.mean([e.train_proba for e in expected], 0), atol=1e-6)
    pooled = np.mean([e.new_proba for e in expected], axis=0)
    assert_allclose(model.predict_proba(new), pooled, atol=1e-6)


@pytest.mark.parametrize("kind", [LocalProjectionClassifier, HybridLocalProjectionClassifier])
@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("scale", [1e-200, 1, 1e100])
def test_posteriors_are_finite_for_extreme_rows(kind, flaw, scale):
    X, y, new = flawed_table(flaw, (5, 6), p=6)
    model = kind().fit(scale * X, y)
    extreme = np.vstack([scale * new, np.full(6, 1e149), np.zeros(6)])
    for posteriors in (model.train_proba_, model.predict_proba(extreme)):
        assert (posteriors >= 0).all()
        assert_allclose(posteriors.sum(axis=1), 1)
