"""The guards, against a server that the test starts."""

import http.client
import socket

import psutil
import pytest
from workbench import Server

from callout.scenarios.model import limits

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "Y2FsbG91dCB0ZXN0IGtleQ==",
}
UPLOAD = "/_nicegui/client/nobody/upload/1"
# Each with what the server answers once it is let through.
REQUESTS = [
    ("GET", "/", {}, 200),
    ("GET", SOCKET, UPGRADE, 101),
    ("GET", "/_nicegui_ws/socket.io/?EIO=4&transport=polling", {}, 200),
    ("POST", UPLOAD, {}, 404),
    ("GET", "/files/00000000/00000000/report.html", {}, 404),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("workbench"))
    yield running
    running.stop()


@pytest.fixture(scope="module")
def cookie(server):
    return {"Cookie": ask(server, "GET", f"/?key={server.secret}").headers["set-cookie"].partition(";")[0]}


def ask(server, method, path, headers=None):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    connection.request(method, path, headers=headers or {})
    answer = connection.getresponse()
    connection.close()
    return answer


def test_it_listens_on_the_loopback_address_alone(server):
    process = psutil.Process(server.process.pid)
    connections = [each for one in (process, *process.children(recursive=True)) for each in one.net_connections()]
    assert {tuple(each.laddr) for each in connections if each.status == "LISTEN"} == {("127.0.0.1", server.port)}


@pytest.mark.parametrize(("method", "path", "headers", "let_through"), REQUESTS)
def test_a_request_needs_the_secret_our_host_and_our_origin(server, cookie, method, path, headers, let_through):
    assert ask(server, method, path, headers | cookie | {"Origin": server.home}).status == let_through
    for wrong in (
        {},
        {"Cookie": cookie["Cookie"][:-1]},
        cookie | {"Host": f"elsewhere.invalid:{server.port}"},
        cookie | {"Origin": "http://elsewhere.invalid"},
        cookie | {"Origin": "null"},
    ):
        assert ask(server, method, path, headers | wrong).status == 403, wrong


def test_the_link_is_traded_for_a_cookie_that_no_script_can_read(server):
    answer = ask(server, "GET", f"/?key={server.secret}")
    assert (answer.status, answer.headers["location"]) == (303, f"{server.home}/")
    assert "httponly" in answer.headers["set-cookie"].lower()
    assert [ask(server, "GET", f"/?key={key}").status for key in ("", "guess", "%C3%A9")] == [403] * 3


def test_a_page_may_ask_nothing_of_another_host_and_is_not_cached(server, cookie):
    headers = ask(server, "GET", "/", cookie).headers
    assert "default-src 'self'" in headers["content-security-policy"] and headers["cache-control"] == "no-store"


def test_an_upload_states_a_size_within_the_limit(server, cookie):
    assert ask(server, "POST", UPLOAD, cookie | {"Content-Length": str(limits.LOG_BYTES + 1)}).status == 413
    assert ask(server, "POST", UPLOAD, cookie | {"Transfer-Encoding": "chunked"}).status == 411


def test_the_key_that_the_browser_is_started_with_works_once():
    from starlette.responses import Response
    from starlette.testclient import TestClient

    from callout.app.guard import Guard

    guard = Guard(Response("in"), 8000)
    link = f"/?key={guard.ticket}"
    assert [TestClient(guard, "http://127.0.0.1:8000").get(link).status_code for _ in range(2)] == [200, 403]


def test_a_port_that_is_taken_is_named(callout, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = callout("serve", "--no-browser", "--folder", tmp_path, "--port", taken.getsockname()[1])
    assert said.code == 2 and "cannot be used" in said.err and "--port" in said.err
