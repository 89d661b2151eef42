"""The documented nginx set-up, under a sub-path, in a real browser."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from lop_core.workspace import read_lop
from tests.browser.dashboard import CHROMIUM, Dashboard, chromium
from tests.live_server import ROOT, LiveServer, Service, free_port, is_listening
from tests.workspace.samples import table

pytestmark = pytest.mark.skipif(
    not (shutil.which("nginx") and CHROMIUM), reason="needs nginx and Chromium"
)
PASSWORD = "a long password"


class Nginx(Service):
    def __init__(self, folder, upstream_port):
        self.port = free_port()
        manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
        location = re.search("```nginx(.*?)```", manual, re.S)[1]
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        (folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}"
            f"http {{ access_log off; {' '.join(f'{kind}_temp_path {kind};' for kind in kinds)}"
            f"server {{ listen 127.0.0.1:{self.port};"
            f"{location.replace('8050', str(upstream_port))} }} }}"
        )
        super().__init__(["nginx", "-p", folder, "-c", "nginx.conf"], folder / "nginx.log")

    def is_ready(self):
        return is_listening(self.port)


def visit(url, path):
    with chromium() as browser:
        user = Dashboard(browser, url)
        user.page.goto(f"{url}/")
        user.page.get_by_label("Password").fill(PASSWORD)
        user.press("Log in")
        user.page.locator("#page main").wait_for()
        user.page.wait_for_load_state("networkidle")
        user.upload(path)
        user.page.locator("#reading-panel .card").first.wait_for()
        user.settle()
        user.fit()
        user.page.reload()
        user.results()
        saved = user.download(user.page.get_by_text("Save .lop").click, path.parent)
        user.press("Log out")
        user.page.get_by_label("Password").wait_for()
        return saved, user.complaints


def test_login_upload_fit_and_download(tmp_path):
    data, path = table(20, 1200), tmp_path / "table.csv"
    pd.DataFrame(data.X, columns=data.variables).assign(label=data.y).to_csv(path, index=False)
    assert path.stat().st_size > 2**20  # more than nginx takes by default
    settings = {"LOP_URL_PREFIX": "/lop/", "LOP_PASSWORD": PASSWORD}
    with (
        LiveServer(tmp_path, LOP_TRUSTED_PROXIES="127.0.0.1", **settings) as server,
        Nginx(tmp_path, server.port) as nginx,
        # Playwright runs once in a thread, and the browser tests may have it in the main one.
        ThreadPoolExecutor(1) as pool,
    ):
        saved, complaints = pool.submit(visit, f"http://127.0.0.1:{nginx.port}/lop", path).result()
    assert complaints == []
    assert read_lop(saved).data.X.shape == data.X.shape
    assert "Traceback" not in server.log
