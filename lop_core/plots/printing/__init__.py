"""Charts as figures for a manuscript, drawn by matplotlib."""

from lop_core.plots.printing.figure import PrintedFigure
from lop_core.plots.printing.render import figure_bytes, print_figure
from lop_core.plots.printing.style import FORMATS, WIDTHS_MM, PrintStyle, check_format

__all__ = [
    "FORMATS",
    "WIDTHS_MM",
    "PrintStyle",
    "PrintedFigure",
    "check_format",
    "figure_bytes",
    "print_figure",
]
