"""The real command, and requests that the page would never make."""

import http.client
import io
import json
import re
from contextlib import closing
from functools import partial
from urllib.parse import urlsplit

import openpyxl
import psutil
import pytest
from board.coast import TOWN, command, open_board, served

MOVE = {"kind": "move", "call": TOWN, "vessel": "Ada", "start": 4}


def request(address, path, body=None, **headers):
    """`path` is within the board's address, unless it begins with a slash."""
    parts = urlsplit(address)
    target = path if path.startswith("/") else parts.path + path
    text = json.dumps(body) if isinstance(body, dict) else body
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    with closing(http.client.HTTPConnection("127.0.0.1", parts.port)) as connection:
        connection.request("GET" if body is None else "POST", target, text, headers)
        response = connection.getresponse()
        response.content = response.read()
    return response


@pytest.fixture(scope="module")
def ask(stored, tmp_path_factory):
    board = open_board(stored, tmp_path_factory.mktemp("served") / "plan.nc")
    with served(board) as address:
        yield partial(request, address)
    assert board.revision == 0


def test_the_command_serves_this_machine_alone_and_loses_nothing_when_killed(path):
    with command(path) as (process, address):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", address)
        family = [parent := psutil.Process(process.pid), *parent.children()]
        sockets = [socket for each in family for socket in each.net_connections()]
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        assert "default-src 'self'" in request(address, "").headers["Content-Security-Policy"]
        assert request(address, "api/edit", "", Content_Length=str(10**9)).status == 413
        assert request(address, "api/edit?revision=0", MOVE).status == 200
    board = open_board(path)
    with board.draft.held():
        board.answer_offer(restore=True)
    assert board.now.call(TOWN).start == 4


@pytest.mark.parametrize("path", ["/", "/main.js", "/api/status", "/wrong/api/status", "/%C3%A9/"])
def test_nothing_is_given_without_the_token(ask, path):
    assert ask(path).status == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.com"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.com"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(ask, headers):
    assert ask("api/status", **headers).status == 403
    assert ask("api/edit?revision=0", MOVE, **headers).status == 403


@pytest.mark.parametrize("path", ["../app.py", "%2e%2e/app.py", "download/other.nc"])
def test_no_other_file_is_given(ask, path):
    assert ask(path).status == 404


@pytest.mark.parametrize(
    ("name", "body", "status"),
    [
        ("edit?revision=7", MOVE, 409),
        ("edit?revision=0", "{", 400),
        ("edit?revision=0", "[" * 9000, 400),
        ("edit?revision=0", MOVE | {"start": float("nan")}, 400),
        ("edit?revision=0", MOVE | {"kind": "sink"}, 400),
        ("save?revision=0", {"overwrite": False, "output": "other.nc"}, 400),
        ("solve?revision=0", {"steady": False, "seconds": 1, "solver": "other"}, 400),
        ("status?revision=0", {}, 404),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_faulty_request_gets_a_message_and_changes_nothing(ask, name, body, status):
    response = ask(f"api/{name}", body)
    assert response.status == status
    assert json.loads(response.content)["error"]


def test_the_workbook_and_the_report_can_be_downloaded(ask):
    workbook = openpyxl.load_workbook(io.BytesIO(ask("download/plan.xlsx").content))
    assert [row[1].value for row in workbook["calls"].rows] == ["port", "Well", "Town", "Cape"]
    report = ask("download/report.html")
    assert report.headers["Content-Disposition"].startswith("attachment")
    assert b"Ada" in report.content
