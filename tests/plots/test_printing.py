import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from PIL import Image

from lop_core.errors import InputError
from lop_core.plots.chart import Axis, Bars, Chart, Heatmap, Label, Line, Points, Region
from lop_core.plots.marks import band, class_points, name_axis
from lop_core.plots.palette import SEQUENTIAL, class_style
from lop_core.plots.printing import FORMATS, WIDTHS_MM, PrintStyle, figure_bytes, print_figure
from lop_core.plots.printing.vectors import shaded_cells, thinned
from tests.plots.printed import AWKWARD, drawn_texts, layout_faults, pdf_page, squeezed, svg_texts


def chart(layers, **options):
    return Chart("A title", "A guide", layers, pd.DataFrame, **options)


def noise(*shape):
    return np.random.default_rng(0).random(shape)


def scatter(names=AWKWARD, dimensions=2):
    layers = class_points(noise(60, dimensions), np.arange(60) % len(names), names, None, [""] * 60)
    z = Axis("PC 3 (5%)") if dimensions == 3 else None
    return chart(layers, x=Axis(names[0]), y=Axis(names[-1]), z=z)


def heatmap(names=AWKWARD):
    cells = Heatmap(noise(len(names), len(names)), (0, 1), SEQUENTIAL, "Weight")
    return chart([cells], x=name_axis(names, "Predicted", False), y=name_axis(names, "True"))


def bars(names=AWKWARD):
    colours = [class_style(code).colour for code in range(len(names))]
    layer = Bars(range(len(names)), noise(len(names)), colours, horizontal=True)
    return chart([layer], x=Axis("Error", percent=True), y=name_axis(names))


def overhanging(names=AWKWARD):
    labels = [
        Label(n % 2, n, name, align="left" if n % 2 else "right") for n, name in enumerate(names)
    ]
    hidden = Axis(visible=False)
    return chart([Line([0, 1], [0, len(names)]), *labels], x=hidden, y=hidden)


@pytest.mark.parametrize("width", WIDTHS_MM)
@pytest.mark.parametrize("build", [scatter, heatmap, bars, overhanging])
def test_awkward_labels_come_out_as_typed_and_fit(build, width):
    figure = print_figure(replace(build(), title=" ".join(AWKWARD)), PrintStyle(width, title=True))
    assert figure.notes == ()
    assert layout_faults(figure) == []
    in_svg = squeezed("".join(svg_texts(figure.to_bytes("svg"))))
    in_pdf = squeezed(pdf_page(figure.to_bytes("pdf")).extract_text())
    for name in AWKWARD:  # once in the title, and at least once in the chart
        assert in_svg.count(squeezed(name)) >= 2
        assert in_pdf.count(squeezed(name)) >= 2


def test_the_layout_check_notices_clipping_and_overlap():
    figure = print_figure(bars(["a", "b"]))
    for x, text in ((0.99, "clipped"), (0.5, "one"), (0.5, "two")):
        figure.text(x, 0.5, text)
    assert layout_faults(figure) == ["clipped", ("one", "two")]


@settings(max_examples=12)
@given(
    st.lists(st.text("Wi α$_<&\\\x07", min_size=1, max_size=60), min_size=2, max_size=6),
    st.sampled_from([scatter, heatmap, bars]),
)
def test_any_names_fit_and_give_valid_svg(names, build):
    figure = print_figure(build(names))
    assert layout_faults(figure) == []
    assert svg_texts(figure.to_bytes("svg"))


def test_three_dimensions_show_every_point():
    figure = print_figure(scatter(["a", "b"], dimensions=3))
    assert layout_faults(figure) == []
    clouds = [line for line in figure.axes[0].lines if line.get_linestyle() == "None"]
    assert sum(len(cloud.get_xdata()) for cloud in clouds) == 60
    assert "PC3(5%)" in [squeezed(text.get_text()) for text in drawn_texts(figure)]


@pytest.mark.parametrize(("width", "mm"), WIDTHS_MM.items())
def test_files_have_the_width_and_resolution_asked_for(width, mm):
    figure = print_figure(scatter(), PrintStyle(width, dpi=200))
    assert float(pdf_page(figure.to_bytes("pdf")).mediabox.width) == pytest.approx(mm * 72 / 25.4)
    points = re.search(rb'<svg[^>]* width="([\d.]+)pt"', figure.to_bytes("svg"))[1]
    assert float(points) == pytest.approx(mm * 72 / 25.4)
    for format in ("png", "tiff"):
        image = Image.open(io.BytesIO(figure.to_bytes(format)))
        assert (image.format, image.mode) == (format.upper(), "RGB")
        assert image.info["dpi"] == pytest.approx((200, 200), abs=0.01)
        assert image.width == pytest.approx(mm / 25.4 * 200, abs=1)


def test_a_large_heatmap_and_its_colour_bar_are_vectors_of_a_sane_size():
    figure = print_figure(chart([Heatmap(noise(300, 300), (0, 1), SEQUENTIAL, "Weight")]))
    svg, pdf = figure.to_bytes("svg"), figure.to_bytes("pdf")
    assert figure.notes == ()
    assert b"<image" not in svg
    assert b"/Subtype /Image" not in pdf
    assert len(svg) < 3.5e6
    assert len(pdf) < 2e6


def test_heatmap_cells_have_their_place_and_colour():
    cells = Heatmap(np.array([[0, 1], [np.nan, 0.5]]), (0, 1), ("#ff0000", "#0000ff"))
    figure = print_figure(chart([cells], y=Axis(limits=(1.5, -0.5))))
    image = Image.open(io.BytesIO(figure.to_bytes("png")))
    expected = {(0, 0): (255, 0, 0), (1, 0): (0, 0, 255), (0, 1): (255,) * 3, (1, 1): (127, 0, 127)}
    for cell, colour in expected.items():
        x, y = (figure.axes[0].transData - figure.transFigure).transform(cell)
        pixel = image.getpixel((x * image.width, (1 - y) * image.height))
        assert pixel == pytest.approx(colour, abs=3)


def test_a_huge_heatmap_is_averaged_and_says_so():
    stripes = np.tile([0.0, 1.0], (300, 300))
    ((shade, path),) = shaded_cells(stripes, (0, 1), 3)
    assert (shade, path.get_extents().bounds) == (1, (-0.5, -0.5, 600, 300))
    (note,) = print_figure(chart([Heatmap(stripes, (0, 1), SEQUENTIAL)])).notes
    assert "mean of 1 row by 2 columns" in note


def test_a_long_line_with_a_band_stays_small():
    x, y = np.arange(100_000.0), noise(100_000)
    figure = print_figure(chart([band(x, y - 1, y + 1, "#0072b2"), Line(x, y)]))
    assert len(figure.to_bytes("svg")) < 600_000
    assert len(figure.to_bytes("pdf")) < 300_000


@given(st.integers(0, 49_999), st.integers(0, 49_999), st.sampled_from([-9.0, 9.0]))
def test_thinning_keeps_peaks_and_gaps(peak, gap, height):
    y = noise(50_000)
    y[gap], y[peak] = np.nan, height
    kept = thinned(np.arange(50_000), y)
    assert len(kept) < 9000
    assert [peak, height] in kept.tolist()
    assert np.isnan(kept[:, 1]).sum() == (gap != peak)


def test_points_beyond_the_limits_are_not_drawn_over_the_labels():
    figure = print_figure(chart([Points([0, 1, 2], [0, 0, 0])], x=Axis(limits=(1, 0))))
    assert list(figure.axes[0].lines[0].get_xdata()) == [0, 1]


@pytest.mark.parametrize(
    ("axis", "values", "expected"),
    [
        (Axis(percent=True), [0, 1], "100%"),
        (Axis(log=True), [0.001, 1000], "0.01"),
        (Axis(), [-2, 2], "−1"),
        (Axis(), [0, 4e-9], "2e−09"),
    ],
)
def test_number_ticks(axis, values, expected):
    figure = print_figure(chart([Points([0, 1], values)], y=axis))
    assert expected in [label.get_text() for label in figure.axes[0].get_yticklabels()]


def test_text_is_editable_also_through_savefig():
    figure, svg, pdf = print_figure(scatter()), io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg")
    figure.savefig(pdf, format="pdf")
    assert "_control" in svg_texts(svg.getvalue())
    for font in pdf_page(pdf.getvalue())["/Resources"]["/Font"].values():
        assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]  # TrueType
    assert Image.open(io.BytesIO(figure._repr_png_()[0])).format == "PNG"


def test_greyscale_has_no_colour_and_keeps_ten_classes_apart():
    names, grey = list("abcdefghij"), PrintStyle(greyscale=True)
    curves = [Line([0, 1], [0, n], class_style(n).colour, name=names[n]) for n in range(10)]
    figures = [print_figure(it, grey) for it in (scatter(names), chart(curves), bars(names))]
    for figure in [*figures, print_figure(heatmap(), grey)]:
        colours = re.findall(r"(?:fill|stroke): (#\w{6})", figure.to_bytes("svg").decode())
        assert {len(set(to_rgb(colour))) for colour in colours} == {1}
    points, lines, patches = (figure.axes[0] for figure in figures)
    assert len({line.get_marker() for line in points.lines}) == 10
    assert len({(it.get_color(), str(it._unscaled_dash_pattern)) for it in lines.lines}) == 10
    assert len({(it.get_facecolor(), it.get_hatch()) for it in patches.patches}) == 10


def row_of_labels(number, wide):
    labels = [Label(x, 0, "label") for x in range(number)]
    return chart(labels, x=Axis(limits=(-1, number)), y=Axis(limits=(-1, 1)), wide=wide)


def test_a_wide_chart_keeps_the_single_column_while_it_is_legible():
    figure = print_figure(row_of_labels(12, wide=True))
    assert (figure.get_figwidth() * 25.4, figure.notes) == (pytest.approx(85), ())
    assert layout_faults(figure) == []
    assert min(text.get_fontsize() for text in drawn_texts(figure)) >= 5


def test_a_wide_chart_says_when_it_takes_the_double_column():
    figure = print_figure(row_of_labels(28, wide=True))
    assert figure.get_figwidth() * 25.4 == pytest.approx(175)
    assert ["double column" in note for note in figure.notes] == [True]
    assert layout_faults(figure) == []


def test_labels_without_room_are_reported():
    assert "too little room" in print_figure(row_of_labels(28, wide=False)).notes[0]
    crowded = print_figure(bars([f"v{number}" for number in range(140)]))
    assert "no room for 70 labels" in crowded.notes[0]


def test_a_character_that_the_main_font_lacks_comes_from_another():
    figure = print_figure(bars(["⌚", "b"]))  # matplotlib's STIX fonts have it
    assert figure.notes == ()
    assert len(figure.axes[0].get_yticklabels()[0].get_fontfamily()) > 1


def test_a_character_in_no_font_is_reported_and_survives_in_svg():
    figure = print_figure(bars(["a\U00040000", "b"]))  # not assigned in Unicode
    assert "No installed font" in figure.notes[0]
    assert "a\U00040000" in svg_texts(figure.to_bytes("svg"))


def test_threads_and_the_callers_settings_do_not_interfere():
    expected = [figure_bytes(bars(), format) for format in FORMATS]
    with matplotlib.rc_context({"font.size": 30, "savefig.bbox": "tight", "axes.grid": True}):
        before = matplotlib.rcParams.copy()
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(lambda it: figure_bytes(bars(), it), FORMATS)) == expected
        assert matplotlib.rcParams.copy() == before


def test_matplotlib_waits_for_the_first_figure_and_pyplot_never_comes():
    program = """
import sys
import lop_core.plots.report
from lop_core.plots.chart import Chart, Line
from lop_core.plots.printing import figure_bytes
assert "matplotlib" not in sys.modules
figure_bytes(Chart("", "", [Line([0, 1], [0, 1])], list), "png")
assert "matplotlib.pyplot" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "choice", [{"width": "triple"}, {"dpi": 10}, {"dpi": 9000}, {"dpi": None}, {"greyscale": "no"}]
)
def test_a_bad_style_is_refused(choice):
    with pytest.raises(InputError):
        PrintStyle(**choice)


def test_a_bad_format_is_refused():
    with pytest.raises(InputError, match="svg, pdf, png or tiff"):
        figure_bytes(bars(), "jpeg")


def test_two_named_bands_differ_in_greyscale():
    x = np.arange(3.0)
    bands = [band(x, x, x + 1, class_style(code).colour, f"class {code}") for code in (0, 2)]
    first, second = print_figure(chart(bands), PrintStyle(greyscale=True)).axes[0].patches
    assert (first.get_hatch(), bool(second.get_hatch())) == (None, True)


@pytest.mark.parametrize(("rows", "entries"), [([0, 1], []), ([1, 0], ["a", "b"])])
def test_the_legend_is_in_class_order_and_does_not_repeat_the_axis(rows, entries):
    layers = class_points(np.column_stack([[0, 1], rows]), np.arange(2), "ab", None, ["", ""])
    figure = print_figure(chart(layers[::-1], y=name_axis("ab")))
    assert [text.get_text() for legend in figure.legends for text in legend.texts] == entries


def test_a_matrix_of_tiny_diagrams_takes_the_double_column():
    def width_in_mm(diagrams):
        axis = Axis(limits=(0, diagrams), visible=False)
        cell = Region((0, 1), (0, 1))
        matrix = chart([], x=axis, y=axis, equal_units=True, wide=True, regions=[cell])
        return round(print_figure(matrix).get_figwidth() * 25.4)

    assert (width_in_mm(4), width_in_mm(9)) == (85, 175)


def test_marked_cells_do_not_pass_for_a_value_in_greyscale():
    marked = np.eye(70, dtype=bool)
    layers = [
        Heatmap(np.where(marked, 1.0, np.nan), (0, 1), ("#f0d080", "#f0d080")),
        Heatmap(np.where(marked, np.nan, noise(70, 70)), (0, 1), SEQUENTIAL),
    ]
    marks, values = print_figure(chart(layers), PrintStyle(greyscale=True)).axes[0].collections
    assert (bool(marks.get_hatch()), values.get_hatch()) == (True, None)
    assert not any(path.contains_point((5, 5)) for path in values.get_paths())
