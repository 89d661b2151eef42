"""A matplotlib figure that brings its own settings, and its files."""

import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from lop_core.plots.printing.style import PrintStyle, check_format

_SCREEN_DPI = 200
_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lop",  # the same figure gives the same file
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # so that text is as wide in every format as it was measured
    "hatch.linewidth": 0.4,
    "agg.path.chunksize": 20_000,
}
# matplotlib reads its settings from one global dictionary, and is not thread-safe.
_LOCK = threading.RLock()


@contextmanager
def print_settings() -> Iterator[None]:
    with _LOCK, matplotlib.style.context(["default", _SETTINGS]):
        yield


class PrintedFigure(Figure):
    """`notes` says, in sentences, where the figure had to depart from what was asked."""

    style = PrintStyle()
    notes: tuple[str, ...] = ()

    def savefig(self, fname: Any, **options: Any) -> None:
        """As matplotlib's, with editable text and the style's resolution."""
        with print_settings():
            super().savefig(fname, **{"dpi": self.style.dpi, **options})

    def to_bytes(self, format: str) -> bytes:
        check_format(format)
        if format in ("png", "tiff"):
            return self._bitmap(format, self.style.dpi)
        buffer = io.BytesIO()
        undated = {"Date" if format == "svg" else "CreationDate": None}
        self.savefig(buffer, format=format, metadata=undated)
        return _compact_svg(buffer.getvalue()) if format == "svg" else buffer.getvalue()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Notebooks show this, whether or not pyplot was ever imported."""
        return self._bitmap("png", _SCREEN_DPI), {"width": round(self.get_figwidth() * 130)}

    def _bitmap(self, format: str, dpi: int) -> bytes:
        with print_settings():
            screen_dpi, screen_canvas = self.dpi, self.canvas
            try:
                self.dpi = dpi
                canvas = FigureCanvasAgg(self)
                canvas.draw()
            finally:
                self.dpi = screen_dpi
                self.set_canvas(screen_canvas)
        # Journals refuse an alpha channel.
        pixels = Image.fromarray(np.asarray(canvas.buffer_rgba()))
        image = pixels.convert("L" if self.style.greyscale else "RGB")
        buffer = io.BytesIO()
        options = {"compression": "tiff_lzw"} if format == "tiff" else {}
        image.save(buffer, format, dpi=(dpi, dpi), **options)
        return buffer.getvalue()


def _compact_svg(svg: bytes) -> bytes:
    """Paths to a hundredth of a point, and fonts to fall back on where ours is not installed."""

    def compact(path: re.Match[bytes]) -> bytes:
        steps = re.sub(rb"(?<=\.\d\d)\d+", b"", path[1])
        steps = re.sub(
            rb"M (\S+) (\S+)\s+L (\S+) \2\s+L \3 (\S+)\s+L \1 \4\s+z\s*",
            rb"M\1 \2H\3V\4H\1z",
            steps,
        )
        return b'<path d="' + steps + b'"'

    svg = re.sub(rb'<path d="([^"]*)"', compact, svg)
    return re.sub(
        rb"""(<text style="[^"]*font-family: '[^']*')([^;"]*)""",
        rb"\1, Arial, Helvetica\2, sans-serif",
        svg,
    )
