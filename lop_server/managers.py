"""Dash's manager of background callbacks on this machine, and what it shares with Celery's."""

import os
import signal
import sqlite3
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import diskcache
import multiprocess
from dash import DiskcacheManager

from lop_core.types import State
from lop_core.workspace import processes
from lop_core.workspace.runner import ticket
from lop_server.commands.serve import log_to_stderr
from lop_server.forking import START_METHOD, start_forkserver

RESULT_SECONDS = 600


class Detached:
    """Jobs belong to the workspace and not to a page, so the page lets go once it has launched one.

    Otherwise Dash would kill a page's running job when that page launches the next.
    """

    elsewhere = False  # whether jobs run on workers
    func_registry: dict[str, Any]
    functions: list[Any]

    def terminate_job(self, job: object) -> None:
        """Only the workspace ends a job."""

    def job_running(self, job: object) -> bool:
        return False

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: object) -> object:
        # Of the request, only which job it is goes on: no cookies, nothing else a page made up.
        asked = args[0] if isinstance(args[0], dict) else {}
        return self.start(key, ticket(str(asked.get("analysis")), str(asked.get("kind"))))

    def launch(self, order: State) -> None:
        """Start the background callback as a page would."""
        self.start(order["nonce"], order)

    def adopt_callback(self) -> None:
        """Keep hold of the background callback that has just been registered."""
        # Dash hands the callbacks of later apps in this process to every manager, under one key.
        self._job_fn = self.func_registry[self.functions[-1][0]]

    def start(self, key: str, order: State) -> object:
        raise NotImplementedError

    def prepare(self) -> None:
        """Called once in each server process, ahead of its first job."""


class LocalManager(Detached, DiskcacheManager):
    def __init__(self, folder: Path) -> None:
        super().__init__(_private_cache(folder))
        self._context = multiprocess.get_context(START_METHOD)
        self._starting = threading.Lock()

    def prepare(self) -> None:
        if start_forkserver():
            with self._starting:  # returns once the imports are done
                self._context.Process(daemon=True).start()

    def start(self, key: str, order: State) -> int:
        order = order | {"server": processes.describe(os.getpid())}
        process = self._context.Process(target=_run, args=(self._job_fn, key, order), daemon=True)
        with self._starting:
            process.start()
        return process.pid


def _run(job_fn: Callable, key: str, order: State) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which ends its jobs
    log_to_stderr()
    try:
        job_fn(key, f"{key}-progress", [order], {}, expire=RESULT_SECONDS)
    except sqlite3.Error:  # Dash's note that the job has returned finds the disk full
        return


def _private_cache(folder: Path) -> diskcache.Cache:
    """diskcache unpickles what it finds, so no one else may write there."""
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        folder.chmod(0o700)
        return diskcache.Cache(folder)
    except (OSError, sqlite3.Error):  # a full disk must not keep users from deleting analyses
        return diskcache.Cache()
