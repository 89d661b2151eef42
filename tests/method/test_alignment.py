import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from lop_core.method.alignment import aligned_rows
from lop_core.method.rows import training_tiles


def rows_are_aligned(array):
    return array.ctypes.data % 64 == 0 and array.strides[-2] % 64 == 0


@given(st.integers(1, 4000), st.integers(0, 99))
def test_tiles_hold_every_variable_in_order_on_whole_cache_lines(p, seed):
    X = np.random.default_rng(seed).normal(size=(3, p))
    units, tiles = training_tiles(X)
    for made in (tiles, units.tiles(np.asfortranarray(X))):
        assert_array_equal(np.hstack(made), (X - units.centre) * units.factor)
        assert all(map(rows_are_aligned, made if p % 8 == 0 else made[:-1]))


@given(st.integers(1, 5), st.integers(0, 99))
def test_gathered_rows_are_those_asked_for(lines, seed):
    rng = np.random.default_rng(seed)
    table, rows = rng.normal(size=(9, 8 * lines)), rng.integers(9, size=(4, 3)).T
    assert_array_equal(aligned_rows(table, rows), table[rows])
    assert rows_are_aligned(aligned_rows(table, rows))
