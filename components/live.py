"""Parts of a page that follow the view.

Each has a request Store that names the view's fields it uses. Only when one of those changes does
assets/parts.js have the server draw that part again: by copying the view into the Store, which
triggers a callback, or for a leaf by fetching it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from components import leaves, widgets
from components.ids import Id
from lop_core.errors import InputError
from lop_core.plots.view import View
from lop_core.study.analysis import Analysis
from lop_core.workspace import Workspace

# Whatever else a part uses, it is drawn again when these change.
_ALWAYS = ("analysis", "stage", "revision")


@dataclass(frozen=True)
class Scene:
    """The view that the browser sent, and the analysis that it is a view of."""

    workspace: Workspace
    state: dict[str, Any]

    @property
    def id(self) -> str:
        return self.state["analysis"]

    @cached_property
    def analysis(self) -> Analysis:
        return self.workspace.analyses.load(self.id)

    @cached_property
    def view(self) -> View:
        """A link may name posteriors that have been removed since; it then shows the default."""
        known = self.state.get("source") in self.analysis.all_posteriors
        return View.from_state(self.state if known else self.state | {"source": None})


def request_id(key: Any, of: Any = "fragment") -> dict[str, Any]:
    return {"type": "request", "of": of, "key": key}


def request_store(key: str, uses: tuple[str, ...], of: str = "fragment", **extra: Any) -> Component:
    """Besides what the server wants to be told, `extra` may hold:

    `needs`, a field without which the part is left as it is; and for a leaf `leaf`, its address,
    `content`, the id of what is marked as busy, and `delay`, milliseconds to wait before asking.
    """
    return dcc.Store(request_id(key, of), data={"uses": [*_ALWAYS, *uses], "view": None, **extra})


def requested_view(request: dict[str, Any]) -> dict[str, Any]:
    """A request is blank when its part has just been placed anew; the real one follows."""
    if request.get("view") is None:
        raise PreventUpdate
    return request["view"]


@dataclass(frozen=True)
class Fragment:
    """A piece of HTML that the server renders from the scene."""

    key: str
    uses: tuple[str, ...]
    render: Callable[[Scene], widgets.Children]

    def place(self, kind: str = "") -> Component:
        # Dash would count each click inside, and pass the count through its whole store.
        content = html.Div(id=self.key, className=f"fragment {kind}", disable_n_clicks=True)
        return html.Div([self._request(), content], className="contents")

    def register(self, app: Dash, workspace: Workspace) -> None:
        @app.callback(
            Output(self.key, "children"),
            Input(request_id(self.key), "data"),
            prevent_initial_call=True,
        )
        def render(request: dict[str, Any]) -> widgets.Children:
            return self._children(Scene(workspace, requested_view(request)))

    def _request(self) -> Component:
        return request_store(self.key, self.uses)

    def _children(self, scene: Scene) -> widgets.Children:
        try:
            return self.render(scene)
        except InputError as error:
            return widgets.notice("error", str(error))


@dataclass(frozen=True)
class Leaf(Fragment):
    """A fragment that is drawn sooner, but in which no component may have an id."""

    delay_ms: int = 0

    def register(self, app: Dash, workspace: Workspace) -> None:
        def draw(request: dict[str, Any]) -> leaves.Changes:
            return [(self.key, {"children": self._children(Scene(workspace, request["view"]))})]

        leaves.register(app, self.key, draw)

    def _request(self) -> Component:
        address = leaves.address(self.key)
        return request_store(
            self.key, self.uses, leaf=address, content=self.key, delay=self.delay_ms
        )


def _control_id(field: str, place: str) -> dict[str, str]:
    return {"type": "view-control", "field": field, "place": place}


def _encoded(choices: Mapping[Any, str]) -> dict[str, str]:
    return {widgets.as_json(value): label for value, label in choices.items()}


def switch(
    field: str, choices: Mapping[Any, str], value: Any, kind: str = "segmented"
) -> Component:
    """Radio buttons that set, and follow, one field of the view."""
    control = _control_id(field, "switch")
    return widgets.segmented(control, _encoded(choices), widgets.as_json(value), kind)


def picker(field: str, choices: Mapping[Any, str], value: Any, **props: Any) -> Component:
    """The same as a dropdown; with `multi`, the field is a list."""
    if props.get("multi"):
        chosen: Any = [widgets.as_json(one) for one in value]
    else:
        chosen = widgets.as_json(value) if value in choices else None
    return widgets.dropdown(_control_id(field, "picker"), _encoded(choices), chosen, **props)


def script(name: str) -> ClientsideFunction:
    return ClientsideFunction("lop", name)


def register(app: Dash) -> None:
    controls = {"type": "view-control", "field": ALL, "place": ALL}
    # It writes through set_props: as outputs, nested parts would look like a loop to Dash. The
    # one output is there because Dash calls no callback without one when parts are added.
    app.clientside_callback(
        script("partsPlaced"),
        Output(Id.VIEW_CHANGE, "clear_data"),
        Input(request_id(ALL, ALL), "id"),
    )
    app.clientside_callback(
        script("controlChanged"), Input(controls, "value"), prevent_initial_call=True
    )
    app.clientside_callback(
        script("followView"),
        Output(controls, "value"),
        Input(Id.VIEW, "data"),
        State(controls, "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        script("changeFromServer"), Input(Id.VIEW_CHANGE, "data"), prevent_initial_call=True
    )
