"""One server and one Chromium for all browser tests; none may leave a console message or toast."""

import os

import numpy as np
import pytest

from lop_core import Settings, run_analysis, write_lop
from lop_core.data.dataset import as_texts
from lop_core.workspace import Workspace
from tests.browser.dashboard import CHROMIUM, Dashboard, chromium
from tests.live_server import LiveServer
from tests.tables import dataset


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("browser tests need Chromium or Chrome on the PATH")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with LiveServer(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def new_user(browser, server):
    users, log_before = [], len(server.log)

    def create(**size):
        users.append(Dashboard(browser, server.url, **size))
        return users[-1]

    yield create
    for user in users:
        user.complaints += user.page.locator(".toast").all_text_contents()
        user.page.context.close()
    assert [complaint for user in users for complaint in user.complaints] == []
    assert "Traceback" not in server.log[log_before:]


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture(scope="session")
def analysis():
    """Four overlapping classes, so that every view has something to show."""
    batches = as_texts(f"day {number % 3}" for number in np.arange(64))
    data = dataset((16,) * 4, shift=1.2, metadata={"batch": batches})
    return run_analysis(data, Settings())


@pytest.fixture
def store(server, tmp_path):
    """Put an analysis on the server, and give its path."""

    def put(finished):
        write_lop(finished, tmp_path / "stored.lop")
        analyses = Workspace(server.data_dir).analyses
        return f"/analysis/{analyses.import_lop(tmp_path / 'stored.lop')}"

    return put


@pytest.fixture
def reader(user, store, analysis):
    """A user who has the analysis open."""
    user.open(store(analysis)).results()
    return user
