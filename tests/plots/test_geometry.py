"""The lines of the ternary diagram must be where predictions really change."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from lop_core.plots import geometry

seeds = st.integers(0, 2**32 - 1)


def area(corners):
    x, y = (corners @ geometry.UPRIGHT).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@given(st.integers(4, 12), seeds)
def test_the_grey_area_is_where_the_winner_depends_on_the_other_classes(n_classes, seed):
    parts = np.random.default_rng(seed).dirichlet(np.ones(3), 300)
    leader, rest = parts[:, :2].max(axis=1), parts[:, 2]
    undecided = (rest > leader) & (rest / (n_classes - 2) < leader)
    grey = Path(geometry.grey_area(n_classes) @ geometry.UPRIGHT)
    assert np.array_equal(grey.contains_points(parts @ geometry.UPRIGHT), undecided)


def test_three_classes_leave_no_grey_area():
    assert area(geometry.grey_area(3)) < 1e-12 < area(geometry.grey_area(4))


@given(st.integers(3, 12), seeds)
def test_a_composition_keeps_the_pair_and_sums_the_rest(n_classes, seed):
    random = np.random.default_rng(seed)
    proba, pair = random.dirichlet(np.ones(n_classes), 20), random.permutation(n_classes)[:2]
    parts = geometry.composition(proba, *pair)
    assert np.array_equal(parts[:, :2], proba[:, pair])
    assert np.allclose(parts.sum(axis=1), 1)


def test_a_turned_triangle_keeps_its_shape_and_points_along_row_and_column():
    a, b, rest = geometry.TURNED
    assert np.allclose([np.linalg.norm(side) for side in (a - b, b - rest, rest - a)], 1)
    assert a[0] < b[0] < rest[0]
    assert b[1] < a[1] < rest[1]
