"""`python app.py` serves the dashboard; `app:server` is the WSGI object."""

import sys
from functools import cache

from lop_server.cli import main


@cache
def __getattr__(name: str) -> object:
    # Built on demand, because every job's process imports this file too.
    if name != "server":
        raise AttributeError(name)
    from lop_server.factory import wsgi_server

    return wsgi_server()


if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))
