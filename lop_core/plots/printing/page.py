"""A chart on a page of an exact width: title, panel and legend from top to bottom, in points."""

from dataclasses import replace

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from lop_core.plots.chart import Area, Bars, Chart, Heatmap, Line, Points
from lop_core.plots.printing.figure import PrintedFigure, print_settings
from lop_core.plots.printing.ink import Inks
from lop_core.plots.printing.lettering import Lettering, choose_fonts
from lop_core.plots.printing.panel import Panel
from lop_core.plots.printing.perspective import flattened
from lop_core.plots.printing.style import WIDTHS_MM, PrintStyle
from lop_core.plots.printing.vectors import block_shape
from lop_core.wording import count

_MM = 72 / 25.4
_MARGIN, _GAP = 3.0, 5.0
_TALLEST_PANEL = 190 * _MM
_FONT_SIZES = {"single": (7, 6, 5), "double": (8, 7, 6, 5)}  # the first that fits is used
_PIXEL = {"single": 0.52, "double": 0.66}  # a screen pixel of a symbol or line, in points
_TITLE_SCALE = 1.2


def lay_out(chart: Chart, style: PrintStyle) -> PrintedFigure:
    with print_settings():
        families, notes = choose_fonts(chart, style.title)
        chart = flattened(chart, chart.z) if chart.z else chart
        widths = (
            [style.width, "double"] if chart.wide and style.width == "single" else [style.width]
        )
        for width, size in [(name, size) for name in widths for size in _FONT_SIZES[name]]:
            figure, flaws = _compose(chart, replace(style, width=width), Lettering(families, size))
            if not flaws:
                break
    if figure.style.width != style.width:
        notes.append(
            "This figure would not be legible in a single column, so it is a double column "
            f"({WIDTHS_MM['double']} mm) wide."
        )
    figure.notes = (*notes, *flaws, *_averaging_notes(chart))
    return figure


def _compose(
    chart: Chart, style: PrintStyle, lettering: Lettering
) -> tuple[PrintedFigure, list[str]]:
    """The figure, and sentences on what did not fit in it."""
    page_width = WIDTHS_MM[style.width] * _MM
    room = page_width - 2 * _MARGIN
    figure = PrintedFigure(figsize=(page_width / 72, 1), dpi=72)  # a pixel is a point
    figure.style = style
    FigureCanvasAgg(figure)
    inks = Inks(chart.layers, style.greyscale)
    pixel = _PIXEL[style.width] * (0.7 if chart.wide and style.width == "single" else 1)
    panel = Panel(figure, chart, inks, lettering, pixel)
    covered = _fit(panel, room)
    flaws = _flaws(panel, covered.width > room + _MARGIN, style)

    legend = _legend(panel, room) if panel.keys else None
    title = _title(panel, room) if style.title else None
    below = _MARGIN + (legend.get_window_extent().height + _GAP if legend else 0)
    above = _MARGIN + (title.get_window_extent().height + _GAP if title else 0)
    page_height = below + covered.height + above
    figure.set_size_inches(page_width / 72, page_height / 72)
    left = (page_width - covered.width) / 2 - covered.x0
    panel.move_to(left, below - covered.y0)
    if legend:
        # Under the middle of the axes, as far as the page allows.
        reach = _MARGIN + legend.get_window_extent().width / 2
        middle = min(max(left + panel.size[0] / 2, reach), page_width - reach)
        legend.set_bbox_to_anchor((middle / page_width, _MARGIN / page_height))
    if title:
        title.set_position((_MARGIN / page_width, 1 - _MARGIN / page_height))
    figure.set_dpi(144)
    return figure, flaws


def _fit(panel: Panel, room: float) -> Bbox:
    """Find the widest axes that leave room for their labels, which in turn depend on the axes."""
    least_height = panel.least_height()
    widest = min(room, _TALLEST_PANEL / panel.aspect) if panel.chart.equal_units else room
    width = min(0.85 * room, widest)
    for attempt in range(12):
        height = min(max(width * panel.aspect, least_height), _TALLEST_PANEL)
        covered = panel.resize(width, height)
        spare = room - covered.width
        better = min(max(width + spare - 0.5, 0.25 * room), widest)
        # Labels can jump between two arrangements; after a few tries any fit will do.
        if abs(better - width) < 0.1 or 0 <= spare < (2 if attempt < 4 else room):
            break
        width = better
    return covered


def _flaws(panel: Panel, overflows: bool, style: PrintStyle) -> list[str]:
    remedy = "choose the double column" if style.width == "single" else "show fewer classes"
    flaws = []
    if overflows or panel.labels_collide():
        flaws.append(f"Some labels have too little room; {remedy}, or use shorter names.")
    if panel.dropped_names:
        flaws.append(
            f"The axes have no room for {count(panel.dropped_names, 'label')}; "
            "the figure's CSV file has them all."
        )
    return flaws


def _legend(panel: Panel, room: float) -> Legend:
    lettering = panel.lettering
    has_lines = any(Line in keys for keys in panel.keys.values())
    key, pad, spacing = 2.6 if has_lines else 1.1, 0.45, 1.4  # in font sizes
    names = [lettering.wrap(name, room - (key + pad + 1) * lettering.size) for name in panel.keys]
    widths = [lettering.width(name) + (key + pad + spacing) * lettering.size for name in names]
    columns = 1
    for rows in range(len(names), 0, -1):
        tried = -(-len(names) // rows)
        # matplotlib fills column by column, and makes the first ones the longer.
        edges = [n * (len(names) // tried) + min(n, len(names) % tried) for n in range(tried + 1)]
        needed = sum(max(widths[edges[n] : edges[n + 1]]) for n in range(tried))
        if needed - spacing * lettering.size <= room - 2:
            columns = tried
    return panel.figure.legend(
        [
            tuple(keys[kind] for kind in (Area, Bars, Line, Points) if kind in keys)
            for keys in panel.keys.values()
        ],
        names,
        loc="lower center",
        ncols=columns,
        prop=lettering.font(),
        labelcolor=panel.colour,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handlelength=key,
        handletextpad=pad,
        columnspacing=spacing,
        labelspacing=0.35,
    )


def _title(panel: Panel, room: float) -> Text:
    text = panel.lettering.wrap(panel.chart.title, room / _TITLE_SCALE, bold=True)
    font = panel.lettering.font(_TITLE_SCALE, bold=True)
    return panel.figure.text(0, 1, text, fontproperties=font, color=panel.colour, va="top")


def _averaging_notes(chart: Chart) -> list[str]:
    blocks = [block_shape(h.values.shape) for h in chart.layers if isinstance(h, Heatmap)]
    return [
        f"The cells are too small to print, so each shows the mean of {count(rows, 'row')} by "
        f"{count(columns, 'column')}; the figure's CSV file has every value."
        for rows, columns in blocks
        if rows * columns > 1
    ]
