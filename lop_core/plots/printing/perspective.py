"""A three-dimensional scatter as a flat chart: points in an open box, seen from above."""

from dataclasses import replace

import numpy as np

from lop_core.plots.chart import Area, Axis, Chart, Label, Layer, Line, Points
from lop_core.plots.marks import joined
from lop_core.plots.palette import FAINT, GREY_AREA, MUTED, wrapped
from lop_core.plots.printing.ticks import number_ticks
from lop_core.types import Floats

# Where a step along each edge of the unit box goes on the page.
_ON_PAGE = np.array([[0.8, -0.2], [0.55, 0.3], [0.0, 0.75]])
# The floor and the two far walls, each as the axis that it is normal to and its place on it.
_WALLS = ((2, 0), (0, 0), (1, 1))
# For each axis: the corner where its labelled edge starts, and the way outwards on the page.
_EDGES = (((0, 0, 0), (-0.01, -0.025)), ((1, 0, 0), (0.02, -0.02)), ((0, 0, 0), (-0.025, 0.0)))


def flattened(chart: Chart, z: Axis) -> Chart:
    clouds = [layer for layer in chart.layers if isinstance(layer, Points)]
    places = [np.column_stack([cloud.x, cloud.y, np.asarray(cloud.z)]) for cloud in clouds]
    low, high = np.nanmin(np.vstack(places), axis=0), np.nanmax(np.vstack(places), axis=0)
    margin = np.where(high > low, 0.06 * (high - low), 1)
    low, span = low - margin, high - low + 2 * margin
    layers: list[Layer] = [Area(*joined([_wall(*_WALLS[0])]), GREY_AREA, opacity=0.45)]
    for number, axis in enumerate((chart.x, chart.y, z)):
        ticks = number_ticks(axis, (low[number], low[number] + span[number]), 4, False).labels
        shares = {(at - low[number]) / span[number]: text for at, text in ticks.items()}
        layers += _axis(number, axis.title, shares)
    layers.append(Line(*joined(_wall(*wall) for wall in _WALLS), MUTED, width=0.9))
    for cloud, place in zip(clouds, places, strict=True):
        x, y = ((place - low) / span @ _ON_PAGE).T
        layers.append(replace(cloud, x=x, y=y, z=None))
    hidden = Axis(visible=False)
    return replace(chart, layers=layers, x=hidden, y=hidden, z=None, equal_units=True)


def _wall(normal: int, place: int) -> Floats:
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    return np.insert(square, normal, place, axis=1) @ _ON_PAGE


def _axis(number: int, title: str, ticks: dict[float, str]) -> list[Layer]:
    unit = np.eye(3)
    grid = [
        (share * unit[number] + place * unit[normal] + np.outer([0, 1], unit[3 - number - normal]))
        @ _ON_PAGE
        for share in ticks
        for normal, place in _WALLS
        if normal != number
    ]
    corner, outwards = np.array(_EDGES[number][0]), np.array(_EDGES[number][1])

    def label(share: float, distance: float, text: str, scale: float) -> Label:
        x, y = (corner + share * unit[number]) @ _ON_PAGE + distance * outwards
        align = "left" if number == 1 else "right"
        baseline = "middle" if number == 2 else "top"
        return Label(x, y, text, align=align, baseline=baseline, scale=scale)  # type: ignore[arg-type]

    return [
        Line(*joined(grid), FAINT, width=0.6),
        *(label(share, 1, text, 0.9) for share, text in ticks.items()),
        label(0.6 if number == 0 else 0.5, 6, wrapped(title, 9 if number == 2 else 18), 1),
    ]
