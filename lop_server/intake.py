"""How waitress takes in large requests.

By itself it stores a whole body in the temporary folder before the app sees the request. Here
the app judges the headers first, and a body that it accepts waits in the workspace.
"""

import io
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any
from wsgiref.types import WSGIApplication

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask
from werkzeug.test import run_wsgi_app

from lop_server.routes import ACCEPTED, HEADERS_ONLY


def channel_class(application: WSGIApplication, spool_folder: Path) -> type[HTTPChannel]:
    class Channel(HTTPChannel):
        unwanted = 0  # bytes of a refused body that are still to come

        def parser_class(self, adjustments: Any) -> HTTPRequestParser:
            return _Parser(adjustments, self, application, spool_folder)

    return Channel


class _Parser(HTTPRequestParser):
    body_rcv: Any
    content_length: int
    expect_continue: bool

    def __init__(
        self, adjustments: Any, channel: Any, application: WSGIApplication, spool_folder: Path
    ) -> None:
        super().__init__(adjustments)
        self._channel, self._application, self._spool_folder = channel, application, spool_folder

    def received(self, data: bytes) -> int:
        if skipped := min(self._channel.unwanted, len(data)):
            self._channel.unwanted -= skipped
            return skipped
        return super().received(data)

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if not self.chunked and self.content_length < self.adj.inbuf_overflow:
            return
        receiver, self.body_rcv = self.body_rcv, None
        environ = WSGITask(self._channel, self).get_environment() | {HEADERS_ONLY: True}
        answer, status, _ = run_wsgi_app(self._application, environ, buffered=True)
        if status.startswith(str(ACCEPTED)):
            receiver.buf = _Spool(self._spool_folder, int(b"".join(answer)))
            self.body_rcv = receiver
            return
        # The app now gets the request without its body, and refuses it again. A client that is
        # still sending would lose that answer if the line were closed, so the rest is skipped.
        waits = self.chunked or self.expect_continue
        self._channel.unwanted = 2**63 if waits else self.content_length
        self.headers["CONNECTION"] = "close" if waits else "keep-alive"
        self.headers.setdefault("CONTENT_LENGTH", "1")  # never to be taken for an empty file
        self.content_length, self.expect_continue = 0, False


class _Spool(io.RawIOBase):
    """A body in a nameless file. If the disk fills up, the route that reads it gets the error."""

    def __init__(self, folder: Path, most: int) -> None:
        self._size, self._most, self._error = 0, most, None
        self._file: IO[bytes] = io.BytesIO()
        try:
            self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        except OSError as error:
            self._error = error

    def __len__(self) -> int:
        return self._size

    def __bool__(self) -> bool:
        return True

    def append(self, data: bytes) -> None:
        self._size += len(data)
        try:
            # Only a chunked body can overrun; the app then refuses it by its length.
            if not self._error and self._size <= self._most:
                self._file.write(data)
                self._file.flush()
        except OSError as error:
            self._error = error
            self.close()

    def getfile(self) -> "_Spool":
        if not self._error:
            self._file.seek(0)
        return self

    def readinto(self, buffer: Any) -> int:
        if self._error:
            raise self._error
        return self._file.readinto(buffer)  # type: ignore[attr-defined]

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()
