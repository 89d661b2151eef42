"""Who may ask what: the checks that every request passes before any route sees it."""

from ipaddress import IPv6Address, ip_address
from urllib.parse import urlsplit

from flask import Flask, Response, jsonify, request

from lop_server.settings import ServerSettings, is_loopback

OPEN_ENDPOINTS = ("health", "login")
_FORWARDING_HEADERS = ("forwarded", "via", "x-real-ip", "x-forwarded-", "cf-connecting-ip")
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


def wants_page() -> bool:
    return "text/html" in request.headers.get("Accept", "")


def refusal(status: int, sentence: str) -> Response:
    """Plain text for a person who has followed a link, and JSON for a script."""
    if wants_page():
        return Response(sentence, status, mimetype="text/plain")
    response = jsonify(error=sentence)
    response.status_code = status
    return response


def install_access(server: Flask, settings: ServerSettings) -> None:
    @server.before_request
    def guard() -> Response | None:
        if request.endpoint == "health":
            return None
        for check in (_proxy_problem, _host_problem, _origin_problem, _user_problem):
            if problem := check(settings):
                return refusal(403, problem)
        return None


def client_address(settings: ServerSettings) -> str:
    """The last address on the way here that is not a trusted proxy's."""
    hops = [hop.strip() for hop in request.headers.get("X-Forwarded-For", "").split(",")]
    address = request.remote_addr or ""
    while _is_trusted(address, settings) and hops and hops[-1]:
        address = hops.pop()
    return address


def _is_trusted(text: str, settings: ServerSettings) -> bool:
    try:
        address = ip_address(text)
    except ValueError:
        return False
    if isinstance(address, IPv6Address):
        address = address.ipv4_mapped or address
    return any(address in network for network in settings.trusted_proxies)


def _proxy_problem(settings: ServerSettings) -> str | None:
    names = (name.lower() for name, _ in request.headers)
    if settings.personal and any(name.startswith(_FORWARDING_HEADERS) for name in names):
        return (
            "This dashboard has no login, so it refuses requests that come through a proxy; "
            "start it with LOP_PASSWORD, LOP_USER_HEADER or LOP_OPEN."
        )
    return None


def _host_problem(settings: ServerSettings) -> str | None:
    """Stops a web page that points its own name at this computer."""
    if not (settings.on_loopback or settings.allowed_hosts):
        return None
    try:
        name = urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
    except ValueError:
        name = ""
    if is_loopback(name) or name in settings.allowed_hosts:
        return None
    return "The dashboard does not answer to this name; use localhost, or set LOP_ALLOWED_HOSTS."


def _origin_problem(settings: ServerSettings) -> str | None:
    """Browsers say where a request comes from, and pages cannot forge that. Scripts say nothing."""
    if request.method in _SAFE_METHODS:
        return None
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site:
        own = site in ("same-origin", "none")
    else:
        hosts = (request.headers.get(name, "").lower() for name in ("Host", "X-Forwarded-Host"))
        own = origin is None or origin.lower().partition("://")[2] in filter(None, hosts)
    if own:
        return None
    return (
        "This request comes from another site and was refused; use the dashboard's own page "
        "(a proxy in front of it must pass on the Host header)."
    )


def _user_problem(settings: ServerSettings) -> str | None:
    if settings.user_header and not (
        _is_trusted(request.remote_addr or "", settings)
        and request.headers.get(settings.user_header, "").strip()
    ):
        return "You are not logged in; open the dashboard at the address your administrator gave."
    return None
