"""The requests that the page sends: to Dash's callback route, and for leaves."""

import json

from components import background, leaves
from components.ids import Id


def leaf_request(key, view):
    """The address and the body."""
    return f"/{leaves.address(key)}", {"view": view}


def chart_request(name, view):
    address, body = leaf_request("chart", view)
    return address, body | {"card": name, "figure": name, "fixed": {}}


class Callbacks:
    """Like the page, it takes each callback's shape from what /_dash-dependencies answers."""

    def __init__(self, dependencies):
        self._on_server = [each for each in dependencies if not each["clientside_function"]]

    def launch(self, analysis_id, kind):
        return self._request(background.LAUNCH, background.ticket(analysis_id, kind))

    def page(self, path):
        return self._request(Id.ROUTE, {"path": path, "query": ""})

    def job(self, part, analysis_id, kind):
        """A tick of a job's "timer", or a press on its "cancel" or "retry"."""
        view = {"analysis": analysis_id, "stage": "nothing"}
        return self._request({"type": f"job-{part}", "kind": kind}, 1, kind, view)

    def _request(self, changed, value, match=None, view=None):
        """For the callback that listens to the component `changed`; `match` stands for MATCH."""

        def prop(id, name):
            if id.startswith("{"):
                id = json.loads(id.replace('["MATCH"]', json.dumps(match)))
            given = value if id == changed else view if id == Id.VIEW else None
            return {"id": id, "property": name, "value": given}

        def props(listed):
            return [prop(each["id"], each["property"]) for each in listed]

        callback, trigger = next(
            (callback, each)
            for callback in self._on_server
            for each in props(callback["inputs"])
            if each["id"] == changed
        )
        output = callback["output"]
        outputs = [prop(*each.rsplit(".", 1)) for each in output.strip(".").split("...")]
        spelt = json.dumps(changed, sort_keys=True, separators=(",", ":")).strip('"')
        return {
            "output": output,
            "outputs": outputs if output.startswith("..") else outputs[0],
            "inputs": props(callback["inputs"]),
            "state": props(callback["state"]),
            "changedPropIds": [f"{spelt}.{trigger['property']}"],
        }
