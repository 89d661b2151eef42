"""The routes that draw figures and the inspector's text."""

import json

import pytest

from components import charts, effects
from tests.server.callbacks import chart_request, leaf_request
from tests.workspace.samples import fitted

LEAVES = ("selection", "inspector-sample", "inspector-neighbours", "inspector-preparation")


@pytest.fixture
def client(client_of):
    return client_of()


@pytest.fixture
def view(client):
    analysis_id = fitted(client.application.extensions["workspace"])
    return {"analysis": analysis_id, "stage": "validated", "sample": 3, "selected": [3, 9]}


def ask(client, request):
    return client.post(request[0], json=request[1])


@pytest.mark.parametrize("key", LEAVES)
def test_a_leaf_holds_no_id_that_dash_would_have_to_know(client, view, key):
    [(target, props)] = ask(client, leaf_request(key, view)).json
    assert target == key and list(props) == ["children"]
    assert '"id":' not in json.dumps(props) and "notice error" not in json.dumps(props)


def test_a_chart_comes_with_its_title_and_figure(client, view):
    answer = ask(client, chart_request("sample-votes", view)).json
    parts = {target["type"]: props for target, props in answer}
    assert "voted on s0-3" in parts["chart-title"]["children"]
    assert len(parts["chart-graph"]["figure"]["data"]) > 3


@pytest.mark.parametrize("make, key", [(chart_request, "pair"), (leaf_request, LEAVES[1])])
def test_a_deleted_analysis_is_reported_in_place(client, view, make, key):
    client.application.extensions["workspace"].analyses.delete(view["analysis"])
    response = ask(client, make(key, view))
    assert response.status_code == 200
    assert "chart-body failed" in response.text or "notice error" in response.text


@pytest.mark.parametrize("body", [[], {}, {"view": None}])
def test_a_request_without_a_view_is_refused(client, body):
    response = ask(client, (leaf_request("chart", None)[0], body))
    assert response.status_code == 400 and "reload the page" in response.json["error"]


def test_a_fault_is_logged_and_its_details_stay_on_the_server(client, view, monkeypatch, caplog):
    def fail(chart):
        raise RuntimeError("a private detail")

    monkeypatch.setattr(charts, "plotly_figure", fail)
    response = ask(client, chart_request("pair", view))
    assert (response.status_code, response.json) == (500, {"error": effects.UNEXPECTED})
    assert "a private detail" in caplog.text


def test_leaves_need_the_login(client_of):
    client = client_of(LOP_PASSWORD="a long enough password")
    assert ask(client, chart_request("pair", {})).status_code == 401
