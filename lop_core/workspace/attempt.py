"""One process's hold on a job: its pulse, its progress, and its right to store results."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import psutil

from lop_core.errors import InputError
from lop_core.types import State
from lop_core.workspace import processes
from lop_core.workspace.jobs import INTERRUPTED, Jobs
from lop_core.workspace.queue import Entry
from lop_core.workspace.shelf import Shelf

_WATCH_SECONDS = 0.25
_REPORT_SECONDS = 0.2
_ESTIMATE_AFTER_SECONDS = 0.7


class Revoked(Exception):
    """The job was cancelled, or ended by another process."""


@dataclass
class Attempt:
    shelf: Shelf
    jobs: Jobs
    entry: Entry  # as it was when this process joined
    token: str
    began: float = field(default_factory=time.time)
    _reported: float = 0.0

    @property
    def leads(self) -> bool:
        return self.entry.lead == self.token

    def current(self) -> Entry:
        entry = self.jobs.queue.get(self.entry.analysis, self.entry.kind)
        if entry is None or self.token not in entry.processes:
            raise Revoked
        return entry

    @contextmanager
    def updating(self) -> Iterator[Entry]:
        with self.shelf.folder.lock:
            entry = self.current()
            yield entry
            self.jobs.queue.put(entry)

    @contextmanager
    def storing(self) -> Iterator[State]:
        """Edit the analysis's manifest, unless the job has been taken away meanwhile."""
        with self.shelf.folder.lock:
            self.current()
            with self.shelf.change(self.entry.analysis) as manifest:
                yield manifest

    def seconds_left(self, share: float) -> float | None:
        spent = time.time() - self.began
        return spent * (1 - share) / share if share and spent > _ESTIMATE_AFTER_SECONDS else None

    def report(self, share: float, stage: str) -> None:
        now, left = time.time(), self.seconds_left(share)
        if now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            with self.updating() as entry:
                if share > entry.share:
                    entry.share, entry.finish = share, None if left is None else now + left
                entry.stage = stage

    def end(self, outcome: str, message: str | None = None) -> None:
        with suppress(Revoked), self.shelf.folder.lock:
            self.jobs.end(self.current(), outcome, message)

    @contextmanager
    def watched(self, owner: State) -> Iterator[None]:
        """Keep the pulse going, and end this whole process if the job is taken from it."""
        finished = threading.Event()

        def watch() -> None:
            with suppress(Revoked):
                while processes.exists(owner):
                    self.jobs.queue.beat(self.token)
                    if finished.wait(_WATCH_SECONDS):
                        return
                    with suppress(OSError):
                        self.current()
                if self.leads:
                    with suppress(InputError, OSError):
                        self.end("failed", INTERRUPTED)
            # Numerical code cannot be interrupted from another thread.
            if not finished.wait(_WATCH_SECONDS):
                processes.kill_children(psutil.Process())
                os._exit(1)

        watcher = threading.Thread(target=watch, name="lop-pulse", daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()
