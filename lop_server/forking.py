"""Jobs are forked from a process that has done the imports and never computes.

Forking the server itself can deadlock, and a fresh interpreter takes seconds to start.
"""

import os
import sys

import multiprocess

START_METHOD = "forkserver" if "forkserver" in multiprocess.get_all_start_methods() else "spawn"


def start_forkserver() -> bool:
    """False on Windows, which has none."""
    if START_METHOD != "forkserver":
        return False
    from multiprocess import forkserver

    forkserver.set_forkserver_preload(["lop_server.preload"])
    # Or it would import from the current folder first, and not from where this process does.
    search = {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    before = {name: os.environ[name] for name in search if name in os.environ}
    os.environ.update(search)
    try:
        forkserver.ensure_running()
    finally:
        for name in search:
            del os.environ[name]
        os.environ.update(before)
    return True
