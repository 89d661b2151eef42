import re

import pytest

from lop_server import login
from tests.server.callbacks import Callbacks

PASSWORD = "olive öil 2"
JSON = {"Accept": "application/json"}


def log_in(client, password=PASSWORD, path="/login", **keywords):
    return client.post(path, data={"password": password}, **keywords)


def every_route(client):
    for rule in client.application.url_map.iter_rules():
        if rule.endpoint not in ("health", "login"):
            for method in rule.methods:
                yield method, re.sub("<.*?>", "x", rule.rule)


def test_personal_server_answers_this_computer_only(client_of):
    client = client_of()
    for host in "localhost:8050", "127.0.0.1", "[::1]:8050":
        assert client.post("/uploads", headers={"Host": host}).status_code == 200
    for name, value in [
        ("Host", "rebound.example"),
        ("Host", "localhost.example"),
        ("X-Forwarded-For", "127.0.0.1"),
        ("X-Forwarded-Proto", "https"),
        ("Forwarded", "for=127.0.0.1"),
        ("X-Real-IP", "127.0.0.1"),
        ("Via", "1.1 proxy"),
    ]:
        assert client.get("/", headers={name: value}).status_code == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "https://lab.example", "X-Forwarded-Host": "lab.example"}, 200),
        ({"Origin": "https://lab.example", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_changes_need_the_own_origin(client_of, headers, status):
    client = client_of(LOP_OPEN=1)
    assert client.post("/uploads", headers=headers).status_code == status
    if status == 403:
        body = Callbacks(client.get("/_dash-dependencies").json).launch("x", "fit")
        assert client.post("/_dash-update-component", json=body, headers=headers).status_code == 403


def test_allowed_hosts(client_of):
    client = client_of(LOP_OPEN=1, LOP_HOST="0.0.0.0", LOP_ALLOWED_HOSTS="lab.example")
    assert client.get("/", headers={"Host": "LAB.example:443"}).status_code == 200
    assert client.get("/", headers={"Host": "other.example"}).status_code == 403


def test_login_covers_every_route_but_health(client_of):
    client = client_of(LOP_PASSWORD=PASSWORD)
    routes = list(every_route(client))
    assert {("POST", "/_dash-update-component"), ("PUT", "/uploads/x")} < set(routes)
    for method, path in routes:
        assert client.open(path, method=method, headers=JSON).status_code == 401, path
    assert client.get("/healthz").status_code == 200
    form = client.get("/analysis/x?tab=errors", headers={"Accept": "text/html"}).location
    assert 'type="password"' in client.get(form).text
    assert log_in(client, "wrong", form).status_code == 401
    answer = log_in(client, path=form)
    assert answer.location == "/analysis/x?tab=errors"
    assert "HttpOnly" in answer.headers["Set-Cookie"]
    assert "SameSite=Lax" in answer.headers["Set-Cookie"]
    assert client.post("/uploads").status_code == 200
    client.post("/logout")
    assert client.post("/uploads").status_code == 401


@pytest.mark.parametrize("target", ["/other.example", "//other.example", "\\other.example", "\t/x"])
def test_login_leads_nowhere_else(client_of, target):
    client = client_of(LOP_PASSWORD=PASSWORD)
    assert log_in(client, query_string={"next": target}).location == "/"


def test_login_outlasts_a_restart_but_not_a_new_password(client_of):
    answer = log_in(client_of(LOP_PASSWORD=PASSWORD), headers={"X-Forwarded-Proto": "https"})
    assert "Secure" in answer.headers["Set-Cookie"]
    value = answer.headers["Set-Cookie"].split(";")[0].split("=", 1)[1]
    for password, status in (PASSWORD, 200), ("another password", 401):
        client = client_of(LOP_PASSWORD=password)
        client.set_cookie(client.application.config["SESSION_COOKIE_NAME"], value)
        assert client.post("/uploads").status_code == status


def test_guesses_are_limited_whatever_address_they_claim(client_of, monkeypatch):
    client = client_of(LOP_PASSWORD=PASSWORD)
    claims = [{"X-Forwarded-For": f"127.0.1.{number}"} for number in range(6)]
    assert [log_in(client, "no", headers=h).status_code for h in claims] == [401] * 5 + [429]
    assert log_in(client).status_code == 429
    assert log_in(client, environ_base={"REMOTE_ADDR": "127.0.0.2"}).status_code == 303
    monkeypatch.setattr(login, "_WINDOW_SECONDS", 0)
    assert log_in(client).status_code == 303


def test_trusted_proxy_tells_clients_apart(client_of):
    client = client_of(LOP_PASSWORD=PASSWORD, LOP_TRUSTED_PROXIES="127.0.0.1")
    for number in range(6):
        answer = log_in(client, "no", headers={"X-Forwarded-For": f"127.0.1.{number}, 127.0.0.5"})
    assert answer.status_code == 429
    assert log_in(client, headers={"X-Forwarded-For": "127.0.0.6"}).status_code == 303


def test_user_header_counts_only_from_the_proxy(client_of):
    client = client_of(LOP_USER_HEADER="X-Remote-User", LOP_TRUSTED_PROXIES="127.0.0.1")
    user = {"X-Remote-User": "someone"}
    assert client.get("/", headers=user).status_code == 200
    assert {client.open(path, method=m).status_code for m, path in every_route(client)} == {403}
    elsewhere = {"REMOTE_ADDR": "127.0.0.2"}
    assert client.get("/", headers=user, environ_base=elsewhere).status_code == 403
