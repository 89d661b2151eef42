"""The server's own thread: it starts the jobs that no page does, and tidies up."""

import logging
import os
import threading
import time

from lop_core.workspace import NoSpace, Workspace
from lop_core.workspace.runner import ticket
from lop_server.managers import Detached

_log = logging.getLogger(__name__)

_TICK_SECONDS = 0.25
_CLEAN_UP_SECONDS = 600
_PAUSE_AFTER_ERROR_SECONDS = 2


class Dispatcher:
    def __init__(self, workspace: Workspace, manager: Detached) -> None:
        self._workspace, self._manager = workspace, manager
        self._pid: int | None = None
        self._lock = threading.Lock()
        self._asked: dict[tuple[str, int], float] = {}
        self._next_clean_up = 0.0

    def ensure_running(self) -> None:
        """Once in each process: a WSGI server may fork after it has loaded the app."""
        with self._lock:
            if self._pid != os.getpid():
                self._pid = os.getpid()
                self._manager.prepare()
                threading.Thread(target=self._run, name="lop-dispatcher", daemon=True).start()

    def _run(self) -> None:
        while True:
            time.sleep(_TICK_SECONDS)
            try:
                self._launch()
                if time.monotonic() >= self._next_clean_up:
                    pause = min(_CLEAN_UP_SECONDS, self._workspace.quotas.upload_seconds)
                    self._next_clean_up = time.monotonic() + pause
                    self._workspace.clean_up()
            except Exception as error:
                _log.error("Jobs wait: %s", error, exc_info=not isinstance(error, NoSpace))
                time.sleep(_PAUSE_AFTER_ERROR_SECONDS)

    def _launch(self) -> None:
        runner, elsewhere, now = self._workspace.runner, self._manager.elsewhere, time.monotonic()
        # A ticket is repeated only when the last has had time to arrive. Workers may turn one down.
        patience = 1 if elsewhere else 5
        self._asked = {key: when for key, when in self._asked.items() if now - when < patience}
        for entry in runner.due() + runner.short_of_help(elsewhere):
            key = (entry.run, len(entry.processes))
            if key not in self._asked:
                self._asked[key] = now
                self._manager.launch(ticket(entry.analysis, entry.kind))
