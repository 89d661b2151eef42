"""Both ways of multiplying are tested here, whichever this processor would take."""

from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from lop_core.method import LocalProjectionClassifier, strips
from tests.method.literal import literal_lp
from tests.method.tables import FLAWS, flawed_table


def small_kernels(present):
    return patch.object(strips, "_has_small_kernels", lambda: present)


@given(
    st.booleans(), st.integers(0, 13), st.sampled_from([1, 7, 300, 301]), st.sampled_from([31, 32])
)
def test_every_vector_meets_every_row(present, n_vectors, n_rows, p):
    random = np.random.default_rng(0)
    vectors, rows = random.normal(size=(n_vectors, p)), random.normal(size=(n_rows, p))
    out = np.full((n_vectors, n_rows), np.nan)
    with small_kernels(present):
        strips.inner_products(vectors, rows, out)
        assert_allclose(strips.inner_products(vectors, rows), vectors @ rows.T, atol=1e-12)
    assert_allclose(out, vectors @ rows.T, atol=1e-12)


@pytest.mark.parametrize("present", [False, True])
@pytest.mark.parametrize("flaw", FLAWS)
def test_posteriors_follow_the_equations_either_way(flaw, present):
    X, y, new = flawed_table(flaw, p=800, seed=0)
    with small_kernels(present):
        model = LocalProjectionClassifier(5).fit(X, y)
        found = model.predict_proba(new)
    assert_allclose(found, literal_lp(X, y, new, 5, True, model.core_rows_).new_proba, atol=1e-6)


@pytest.mark.parametrize(
    ("libraries", "expected"),
    [
        ([{"architecture": "SkylakeX"}] * 2, True),
        ([{"architecture": "Haswell"}], False),
        ([{"architecture": "SkylakeX"}, {"internal_api": "mkl"}], False),
        ([], False),
    ],
)
def test_strips_are_only_for_kernels_known_to_gain(libraries, expected, monkeypatch):
    monkeypatch.setattr(strips, "blas_libraries", lambda: SimpleNamespace(info=lambda: libraries))
    assert strips._has_small_kernels.__wrapped__() is expected
