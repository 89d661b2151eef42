"""Compressed files, unpacked no further than the limits allow."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any

from lop_core.data.limits import MEGABYTE, Limits
from lop_core.errors import InputError

_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def unpacked(data: bytes, name: str, limits: Limits) -> bytes:
    """The content of gzip, bzip2 or xz data; any other data as it is."""
    opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, data)), None)
    if opener is None:
        return data
    try:
        # Measured first, so that a file that is refused costs no memory.
        with opener(io.BytesIO(data)) as stream:
            size = 0
            while chunk := stream.read(MEGABYTE):
                size += len(chunk)
                limits.check_unpacked(name, size)
        with opener(io.BytesIO(data)) as stream:
            return stream.read()
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"{name} is damaged or cut short; compress or copy it again.") from None
