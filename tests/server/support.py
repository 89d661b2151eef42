"""Talking to a live server as a page does, and looking at its jobs."""

import json
import socket
from functools import cached_property
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil
import requests

from lop_core.workspace import Quotas, Workspace
from tests.live_server import wait_for
from tests.server.callbacks import Callbacks
from tests.workspace.samples import ENDLESS, QUICK, table

_ACTIVE = ("queued", "running")


def http():
    session = requests.Session()
    session.trust_env = False  # loopback, whatever proxy is configured
    return session


class Panel(NamedTuple):
    """What the page shows of a job. Retry is on it when the state is "failed" or "cancelled"."""

    state: str
    detail: str


class Lab:
    """A live server, with this process's own view of its folder."""

    def __init__(self, server, root=None):
        self.server, self.http = server, http()
        self.workspace = Workspace(root or server.data_dir, quotas=Quotas(free_bytes=0))
        self.analyses, self.jobs = self.workspace.analyses, self.workspace.jobs

    @cached_property
    def callbacks(self):
        return Callbacks(self.http.get(f"{self.server.url}/_dash-dependencies").json())

    def call(self, body, **query):
        url = f"{self.server.url}/_dash-update-component"
        response = self.http.post(url, json=body, params=query)
        assert response.ok and '"toast"' not in response.text, (response.text, self.server.log)
        return response

    def launch(self, analysis_id, kind="fit", **query):
        return self.call(self.callbacks.launch(analysis_id, kind), **query)

    def press(self, button, analysis_id, kind="fit"):
        self.call(self.callbacks.job(button, analysis_id, kind))

    def panel(self, analysis_id, kind="fit"):
        answer = self.call(self.callbacks.job("timer", analysis_id, kind)).json()["response"]
        parts = {json.loads(id)["type"]: props for id, props in answer.items()}
        state = parts["job-panel"]["className"].removeprefix("job ")
        return Panel(state, parts["job-detail"]["children"])

    def reach(self, analysis_id, state, kind="fit", seconds=120):
        def settled():
            panel = self.panel(analysis_id, kind)
            return panel if panel.state == state or panel.state not in _ACTIVE else None

        panel = wait_for(settled, seconds)
        assert panel.state == state, (panel, self.server.log)
        return panel

    def quick_fit(self):
        analysis_id = self.analyses.create(table(), QUICK, "quick")
        self.launch(analysis_id)
        self.reach(analysis_id, "done")
        return analysis_id

    def endless_fit(self):
        analysis_id = self.analyses.create(table(40, 60), ENDLESS, "endless")
        self.launch(analysis_id)
        self.reach(analysis_id, "running")
        return analysis_id

    def processes(self, analysis_id, kind="fit"):
        """Of a job, the one in charge first."""
        described = self.jobs.queue.get(analysis_id, kind).processes.values()
        return [psutil.Process(process["pid"]) for process in described]

    def new_upload(self):
        return self.http.post(f"{self.server.url}/uploads").json()["id"]

    def upload(self, upload_id, name, body):
        url = f"{self.server.url}/uploads/{upload_id}"
        return self.http.put(url, params={"name": name}, data=body)

    def download(self, analysis_id):
        return self.http.get(f"{self.server.url}/analysis/{analysis_id}/download")

    def begin_upload(self, upload_id, declared, sent):
        """The open socket of an upload that has sent only part of its body."""
        address = urlsplit(self.server.url)
        line = socket.create_connection((address.hostname, address.port), timeout=30)
        head = f"PUT {address.path}/uploads/{upload_id}?name=part.csv HTTP/1.1\r\n"
        head += f"Host: {address.netloc}\r\nContent-Length: {declared}\r\n\r\n"
        line.sendall(head.encode() + bytes(sent))
        return line
