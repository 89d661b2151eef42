"""Talking to a live server as a page does, and looking at its jobs."""

import socket
from urllib.parse import urlsplit

import psutil
import requests

from components import background
from lop_core.workspace import Quotas, Workspace
from tests.live_server import wait_for
from tests.workspace.samples import ENDLESS, QUICK, table


def http():
    session = requests.Session()
    session.trust_env = False  # loopback, whatever proxy is configured
    return session


def launch_request(analysis_id, kind):
    order = background.ticket(analysis_id, kind)
    return {
        "output": "job-returned.data",
        "outputs": {"id": "job-returned", "property": "data"},
        "inputs": [{"id": background.LAUNCH, "property": "data", "value": order}],
        "changedPropIds": [f"{background.LAUNCH}.data"],
    }


class Lab:
    """A live server, with this process's own view of its folder."""

    def __init__(self, server, root=None):
        self.server, self.http = server, http()
        self.workspace = Workspace(root or server.data_dir, quotas=Quotas(free_bytes=0))
        self.analyses, self.jobs = self.workspace.analyses, self.workspace.jobs

    def launch(self, analysis_id, kind="fit", **query):
        url = f"{self.server.url}/_dash-update-component"
        response = self.http.post(url, json=launch_request(analysis_id, kind), params=query)
        assert response.ok
        return response

    def reach(self, analysis_id, state, kind="fit", seconds=90):
        def settled():
            status = self.jobs.status(analysis_id, kind)
            return status if status.state == state or not status.active else None

        status = wait_for(settled, seconds)
        assert status.state == state, (status, self.server.log)
        return status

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
