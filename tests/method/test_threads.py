import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info, threadpool_limits

from lop_core.method import LocalProjectionClassifier, cores, fit_with_progress
from tests.method.tables import table


@pytest.fixture(autouse=True)
def many_blocks(monkeypatch):
    monkeypatch.setattr(cores, "_BLOCK_NUMBERS", 5000)


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def posteriors(n_jobs):
    X, y, new = table()
    return LocalProjectionClassifier(n_jobs=n_jobs).fit(X, y).predict_proba(new)


def test_results_do_not_depend_on_threads_and_blas_is_restored():
    with threadpool_limits(2):
        before, expected = blas_threads(), posteriors(1)
        with ThreadPoolExecutor(4) as pool:
            for result in pool.map(posteriors, [None, 2, 3, -2] * 3):
                assert_array_equal(result, expected)
        assert blas_threads() == before


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_only_several_jobs_start_threads_and_limit_blas(n_jobs):
    seen = []

    def look(share):
        if 0.5 < share < 1 and not seen:
            seen.extend([blas_threads(), threading.active_count()])

    with threadpool_limits(2):
        before, threads = blas_threads(), threading.active_count()
        fit_with_progress(LocalProjectionClassifier(n_jobs=n_jobs), *table()[:2], look)
    assert seen[0] == (before if n_jobs == 1 else {1} if before else set())
    assert (seen[1] > threads) == (n_jobs > 1)


def test_progress_can_stop_a_fit_and_leaves_nothing_behind():
    def cancel(share):
        if share > 0.3:
            raise TimeoutError

    model = LocalProjectionClassifier(n_jobs=2)
    with threadpool_limits(2):
        before = blas_threads(), threading.active_count()
        with pytest.raises(TimeoutError):
            fit_with_progress(model, *table()[:2], cancel)
        assert (blas_threads(), threading.active_count()) == before
    assert not hasattr(model, "classes_")
