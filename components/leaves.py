"""Routes that draw the leaves of a page: figures, and HTML in which no component has an id.

A callback costs the browser about 35 ms in Dash's own bookkeeping, and one click redraws six
parts. assets/parts.js fetches these instead, and sets the props that they answer with.
"""

import logging
from collections.abc import Callable
from typing import Any

from dash import Dash
from flask import Response, jsonify, request
from plotly.io.json import to_json_plotly

from components import effects
from lop_core.errors import InputError
from lop_core.types import State

_log = logging.getLogger(__name__)

# Components by id, each with its new props.
Changes = list[tuple[Any, State]]


def address(name: str) -> str:
    """Relative to the dashboard's root."""
    return f"_leaves/{name}"


def register(app: Dash, name: str, draw: Callable[[State], Changes]) -> None:
    """`draw` gets the data of the part's request Store, with the view filled in."""

    def answer() -> Response | tuple[Response, int]:
        asked = request.get_json(silent=True)
        if not isinstance(asked, dict) or not isinstance(asked.get("view"), dict):
            raise InputError("This request names no view; reload the page and try again.")
        try:
            return Response(to_json_plotly(draw(asked)), mimetype="application/json")
        except Exception:
            _log.exception("A part of the page failed")
            return jsonify(error=effects.UNEXPECTED), 500

    app.server.add_url_rule(f"/{address(name)}", f"leaf-{name}", answer, methods=["POST"])
