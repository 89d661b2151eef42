"""Generated tables, and jobs run without a server."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lop_core.data.dataset import Dataset, as_texts
from lop_core.study.settings import Settings
from lop_core.workspace.runner import ticket

QUICK = Settings(k=3, folds=3)
# Minutes of work on `table(40, 60)`, for jobs that a test interrupts.
ENDLESS = Settings(folds=20, repeats=50)


def table(per_class=8, n_variables=12, seed=0):
    random = np.random.default_rng(seed)
    codes = np.repeat(np.arange(3), per_class)
    centres = np.eye(3, n_variables) * 2.5
    return Dataset(
        X=centres[codes] + random.normal(size=(len(codes), n_variables)),
        y=as_texts(np.array(["α", "<b>", "c"])[codes]),
        ids=as_texts(f"s{seed}-{row}" for row in range(len(codes))),
        variables=as_texts(f"v{column}" for column in range(n_variables)),
        name="generated",
    )


def run_job(workspace, analysis_id, kind="fit"):
    # In a thread, because a long job lowers the priority of the one that runs it.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(workspace.runner.run, ticket(analysis_id, kind)).result()
    return workspace.jobs.status(analysis_id, kind)


def fitted(workspace, name="fitted", upload_id=None):
    analysis_id = workspace.analyses.create(table(), QUICK, name, upload_id)
    assert run_job(workspace, analysis_id).state == "done"
    return analysis_id


def assert_same(first, second):
    """Two States, in which a list and a tuple of the same items count as equal."""
    if isinstance(first, dict):
        assert first.keys() == second.keys()
        for key in first:
            assert_same(first[key], second[key])
    elif isinstance(first, list | tuple):
        for one, other in zip(first, second, strict=True):
            assert_same(one, other)
    else:
        np.testing.assert_array_equal(first, second)
