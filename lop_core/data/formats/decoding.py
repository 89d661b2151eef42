"""From bytes to lines of text."""

from __future__ import annotations

import codecs
import io
import re
from dataclasses import dataclass
from functools import cached_property

from lop_core.data.remarks import FixableError, Remark, quoted, warning
from lop_core.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "mac_roman": "old Macintosh",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
    "cp850": "DOS",
}
_SAMPLE_BYTES = 4096
_NOTHING = b"\r\n\t ,;"


@dataclass(frozen=True)
class Text:
    """A text file's content, whatever its encoding was, in UTF-8."""

    name: str
    data: bytes
    encoding: str
    remarks: tuple[Remark, ...] = ()

    @cached_property
    def n_lines(self) -> int:
        return self.data.count(b"\n") or self.data.count(b"\r")

    def lines(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.data), encoding="utf-8", newline=None)


def decode(data: bytes, name: str, encoding: str | None) -> Text:
    """Unicode is recognised for certain, so `encoding` is only asked for other text."""
    remarks: tuple[Remark, ...] = ()
    used = _unicode_encoding(data) or (None if encoding == "utf-8" else encoding)
    if used is None and (mended := _mended_utf8(data)):
        text = f"{name} mixes UTF-8 with another encoding; check the letters in its names."
        data, used, remarks = mended, "utf-8", (warning(text),)
    if used is None:
        used, remarks = _guess_code_page(data, name)
    if used != "utf-8":
        try:
            data = data.decode(used).encode()
        except ValueError:
            raise FixableError(
                f"{name} is not text in the encoding {used}; choose another encoding, or save it "
                "as UTF-8.",
                *([("Guess the encoding", {"encoding": None})] if used == encoding else []),
            ) from None
    if b"\0" in data or len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:_SAMPLE_BYTES])) > 8:
        raise InputError(
            f"{name} is damaged, or not a kind of table that can be read; save it as CSV or xlsx."
        )
    return Text(name, _without_empty_tail(data.removeprefix(codecs.BOM_UTF8)), used, remarks)


def _without_empty_tail(data: bytes) -> bytes:
    """Spreadsheets may save a million rows of nothing but separators below a table."""
    if data[-100:].strip(_NOTHING):
        return data
    line_end = re.compile(rb"[\r\n]").search(data, len(data.rstrip(_NOTHING)))
    return data[: line_end.end()] if line_end and len(data) - line_end.end() > 2 else data


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if data.isascii() or _decodes(data, "utf-8") else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except ValueError:
        return False
    return True


def _mended_utf8(data: bytes) -> bytes | None:
    """UTF-8 into which a few Western European letters were pasted, with those converted."""
    text = data.decode("utf-8", "surrogateescape")
    stray = len(text) - len(data.decode("utf-8", "ignore"))
    if len(data) - len(text) < 4 * stray:
        return None
    letters = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return text.translate(letters).encode()


def _guess_code_page(data: bytes, name: str) -> tuple[str, tuple[Remark, ...]]:
    words: list[bytes] = []
    for line in io.BytesIO(data):
        if not line.isascii():
            words += [word for word in re.split(rb'[,;\t"\r\n]', line) if not word.isascii()]
        if len(words) > 500:
            break
    sample = b" ".join(words)[: 16 * _SAMPLE_BYTES]
    possible = [page for page in _CODE_PAGES if _decodes(b" ".join(words), page)]
    # Accents stand alone among plain letters; runs of them are another script.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    best = possible[0]
    if best != "cp1252" or 2 * in_runs > len(re.findall(rb"[\x80-\xff]", sample)):
        from charset_normalizer import from_bytes

        match = from_bytes(sample, cp_isolation=possible).best()
        best = match.encoding if match and match.encoding in possible else best
    readings = {page: b"".join(words[:1]).decode(page, "replace").strip() for page in possible}
    others = {text: page for page, text in reversed(readings.items()) if text != readings[best]}
    remark = warning(
        f"{name} does not say how its letters are encoded, and was read as {_CODE_PAGES[best]} "
        f"({best}); if {quoted(readings[best])} looks wrong, choose another encoding.",
        *[(f"Read it as {quoted(t)}", {"encoding": page}) for t, page in others.items()][::-1][:3],
    )
    return best, (remark,)
