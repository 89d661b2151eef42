"""Ways to look at a printed figure, and analyses with awkward names to print."""

import io
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from pypdf import PdfReader

from lop_core import Dataset, Preprocessing, Settings, run_analysis
from lop_core.data.dataset import as_texts
from lop_core.plots.printing.figure import print_settings

LONG = "Extra virgin olive oil from the first field trial, sixty lon"
AWKWARD = ["α-β γ µg", "$5 or $x^2$", "<b>bold</b> & co", "_control", LONG]
BREAKOUT = "'\"\"\"''' \\\nraise SystemExit(7) # {x}"


@cache
def awkward_analysis():
    """Four classes, replicates, missing cells, a held-out set and a sample left out."""
    classes = [AWKWARD[0], "=1+$x^2$", "<script>alert(1)</script>", LONG]
    codes = np.repeat(np.arange(4), 14)
    X = np.random.default_rng(0).normal(size=(56, 12)) + 1.6 * np.eye(4, 12)[codes]
    X[3, 5] = np.nan
    data = Dataset(
        X,
        as_texts(classes[code] for code in codes),
        as_texts([BREAKOUT, *(f"@s{number}" for number in range(1, 56))]),
        as_texts([*AWKWARD, *(f"=v{number}" for number in range(7))]),
        groups=as_texts(np.arange(56) // 2),
        name=f"<i>{BREAKOUT}</i>",
    )
    settings = Settings(
        preprocessing=Preprocessing(scale="pareto"),
        folds=3,
        holdout=0.15,
        seed=11,
        leave_out=(BREAKOUT,),
    )
    return run_analysis(data, settings)


def svg_texts(content):
    return [node.text for node in ElementTree.fromstring(content).findall(".//{*}text")]


def pdf_page(content):
    (page,) = PdfReader(io.BytesIO(content)).pages
    return page


def squeezed(text):
    """Without the white space that wrapping changes."""
    return "".join(text.split())


def drawn_texts(figure):
    texts = list(figure.texts)
    for legend in figure.legends:
        texts += legend.get_texts()
    for axes in figure.axes:
        texts += axes.texts
        for ruler in (axes.xaxis, axes.yaxis):
            if ruler.get_visible():
                texts += [ruler.label, *ruler.get_ticklabels()]
    return [text for text in texts if text.get_text().strip()]


def layout_faults(figure):
    """Texts that leave the page, and pairs of texts that overlap."""
    with print_settings():
        figure.draw_without_rendering()
        outlines = [(text.get_text(), _outline(text)) for text in drawn_texts(figure)]
    return [
        *(t for t, path in outlines if figure.bbox.count_contains(path.vertices) < len(path)),
        *((a, b) for (a, p), (b, q) in combinations(outlines, 2) if p.intersects_path(q)),
    ]


def _outline(text):
    """The text's own rectangle, turned with it, less the room that lines leave for accents."""
    angle, slack = text.get_rotation(), 0.1 * text.get_fontsize() * text.figure.dpi / 72
    turn = Affine2D()
    if angle % 90:
        anchor = text.get_transform().transform(text.get_unitless_position())
        turn.rotate_deg_around(*anchor, angle)
        text.set_rotation(0)
    box = text.get_window_extent().padded(-slack)
    text.set_rotation(angle)
    return Path(turn.transform(box.corners()[[0, 1, 3, 2, 0]]), closed=True)
