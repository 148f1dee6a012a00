"""`orbsieve fetch` against a server on loopback that answers as the providers do."""

import doctest
import gzip
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs

import pytest
from catalog_samples import MESSAGES, as_json, assert_clean

import orbsieve
from orbsieve.api.fetch import fetch
from orbsieve.catalog.formats import read_any
from orbsieve.cli.main import run

USER, PASSWORD = "me@example.org", "s3cret & more"
GOOD = as_json(MESSAGES).encode()
SATCAT = b"OBJECT_NAME,NORAD_CAT_ID,OBJECT_TYPE,RCS\r\nA,5,PAY,0.1\r\nB,6,DEB,\r\n"
RATE_LIMIT = b'[{"error":"You\'ve violated your query rate limit."}]'


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if "basicspacedata" in self.path and self.headers["Cookie"] != "chocolatechip=1":
            self.answer(401, b"")
        else:
            self.answer(*self.server.replies.pop(0) if self.server.replies else (200, GOOD))

    def do_POST(self):
        self.server.requests.append(self.path)
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        if form == {"identity": [USER], "password": [PASSWORD]}:
            self.answer(200, b'""', {"Set-Cookie": "chocolatechip=1; Path=/"})
        else:
            self.answer(200, b'{"Login":"Failed"}')

    def answer(self, status, body, headers=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        server.requests, server.replies = [], []
        for provider in ("CELESTRAK", "SPACETRACK"):
            monkeypatch.setenv(f"ORBSIEVE_{provider}_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("ORBSIEVE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("SPACETRACK_USER", USER)
        monkeypatch.setenv("SPACETRACK_PASSWORD", PASSWORD)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def age_cache(tmp_path, hours):
    for path in (tmp_path / "cache").rglob("*"):
        os.utime(path, (time.time() - hours * 3600,) * 2)


def test_a_repeat_within_two_hours_makes_no_request(server, tmp_path, capsys):
    assert not run(["fetch", "active"])
    assert_clean(Path(capsys.readouterr().out.strip()))
    age_cache(tmp_path, 1.9)
    assert not run(["fetch", "ACTIVE", "-o", str(tmp_path / "other.csv")])
    assert server.requests == ["/NORAD/elements/gp.php?GROUP=active&FORMAT=json"]
    age_cache(tmp_path, 2.1)
    assert not run(["fetch", "active"])
    assert len(server.requests) == 2


@pytest.mark.parametrize("name", ["all.json", "all.csv", "all.3le"])
def test_groups_go_into_one_file(server, tmp_path, name):
    packed = gzip.compress(as_json(MESSAGES[1:]).encode())
    server.replies = [
        (200, as_json(MESSAGES[:2]).encode()),
        (200, packed, {"Content-Encoding": "gzip"}),
    ]
    assert not run(["fetch", "stations", "geo", "-o", str(tmp_path / name)])
    assert_clean(tmp_path / name)


@pytest.mark.parametrize(
    ("reply", "says"),
    [
        ((200, GOOD[:-50], {"Content-Length": len(GOOD)}), "cut short"),
        ((200, GOOD[:-50]), "cut short"),
        ((200, gzip.compress(GOOD)[:-9]), "cut short"),
        ((200, b"ff\r\n[{", {"Transfer-Encoding": "chunked"}), "cut short"),
        ((200, b"No GP data found"), "No GP data found"),
        ((200, b"<html><h1>Down for repair</h1></html>"), "Down for repair"),
        ((200, b"[]"), "sent no elements"),
        ((200, b""), "empty reply"),
        ((301, b"", {"Location": "/elsewhere"}), "HTTP 301"),
        ((503, b"Busy"), "HTTP 503: Busy"),
    ],
    ids=range(10),
)
def test_a_failed_reply_stops_the_run_and_replaces_nothing(server, tmp_path, capsys, reply, says):
    output = str(tmp_path / "out.json")
    assert not run(["fetch", "active", "-o", output])
    age_cache(tmp_path, 3)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.json")}
    server.replies = [reply]
    assert run(["fetch", "active", "geo", "-o", output]) == 2
    assert says in capsys.readouterr().err
    assert run(["fetch", "active", "geo", "-o", output]) == 2
    assert says in capsys.readouterr().err.partition("not asking again before")[0]
    assert len(server.requests) == 2
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.json")} == before


@pytest.mark.parametrize(
    ("source", "reply"),
    [
        ("active", (403, b"GP data has not updated since your last successful download")),
        ("--space-track", (500, RATE_LIMIT)),
        ("--space-track", (200, RATE_LIMIT)),
        ("--space-track", (200, GOOD[:-50])),
        ("--supplemental=iss", (404, b"")),
    ],
)
def test_a_refusal_is_respected_for_two_hours(server, tmp_path, capsys, source, reply):
    server.replies = [reply]
    assert run(["fetch", source]) == 2
    asked = len(server.requests)
    assert run(["fetch", source]) == 2
    assert "not asking again before" in capsys.readouterr().err
    assert len(server.requests) == asked
    age_cache(tmp_path, 2.1)
    assert not run(["fetch", source])


def test_space_track_takes_one_login_and_one_query(server, tmp_path):
    for _ in range(2):
        assert not run(["fetch", "--space-track", "-o", str(tmp_path / "all.csv")])
    assert_clean(tmp_path / "all.csv")
    login, query, logout = server.requests
    assert (login, logout) == ("/ajaxauth/login", "/ajaxauth/logout")
    assert query.startswith("/basicspacedata/query/class/gp/")


def test_credentials_are_neither_printed_nor_stored(server, tmp_path, capsys):
    server.replies = [(403, f"{USER} with {PASSWORD} is suspended".encode())]
    assert run(["fetch", "--space-track"]) == 2
    stored = [path.read_text() for path in tmp_path.rglob("*") if path.is_file()]
    everything = "".join([*capsys.readouterr(), *stored])
    assert "is suspended" in everything
    assert USER not in everything
    assert "s3cret" not in everything


@pytest.mark.parametrize(
    ("password", "says", "requests"),
    [("wrong", "refused the login", 1), ("", "set SPACETRACK_USER", 0)],
)
def test_a_bad_login(server, monkeypatch, capsys, password, says, requests):
    monkeypatch.setenv("SPACETRACK_PASSWORD", password)
    for _ in range(2):
        assert run(["fetch", "--space-track"]) == 2
        assert says in capsys.readouterr().err
    assert len(server.requests) == requests
    monkeypatch.setenv("SPACETRACK_PASSWORD", PASSWORD)
    assert not run(["fetch", "--space-track"])


def test_a_password_goes_over_plain_http_only_to_loopback(server, monkeypatch, capsys):
    monkeypatch.setattr("orbsieve.catalog.download.providers._LOOPBACK", ())
    assert run(["fetch", "--space-track"]) == 2
    assert "must be https" in capsys.readouterr().err
    assert not server.requests


def test_an_error_status_stops_all_requests_to_that_provider_alone(server, capsys):
    fetch("stations")
    server.replies = [(503, b"\x1f\x8b damaged")]
    assert run(["fetch", "geo"]) == run(["fetch", "weather"]) == 2
    hold = capsys.readouterr().err.rpartition("delete ")[2].strip()
    assert fetch("stations")
    assert len(server.requests) == 2
    assert fetch(space_track=True)
    Path(hold).unlink()
    assert fetch("geo")


def test_a_mistyped_group_holds_up_no_other(server):
    server.replies = [(200, b"Invalid query")]
    assert run(["fetch", "goe"]) == 2
    assert not run(["fetch", "geo"])


@pytest.mark.parametrize(
    ("fault", "is_held"),
    [(KeyboardInterrupt, True), (TimeoutError, True), (ConnectionRefusedError, False)],
)
def test_only_a_request_that_never_left_is_forgotten(server, monkeypatch, fault, is_held):
    def connect(*_):
        raise fault

    with monkeypatch.context() as patch:
        patch.setattr("http.client.HTTPConnection.connect", connect)
        assert run(["fetch", "geo"])
    assert run(["fetch", "geo"]) == 2 * is_held
    assert len(server.requests) == (not is_held)


def test_active_alone_is_said_to_hold_no_debris(capsys):
    with pytest.warns(orbsieve.OrbsieveWarning, match="no debris"):
        fetch("active")
    assert not run(["fetch", "active", "--space-track"])
    assert "debris" not in capsys.readouterr().err


@pytest.mark.parametrize("name", ["all.csv", "all.3le"])
def test_every_supplemental_set_is_kept_and_the_newest_general_one(server, name):
    days = [MESSAGES[0] | {"EPOCH": f"2025-04-0{day}T06:00:00.000000"} for day in range(1, 5)]
    server.replies = [(200, as_json(part).encode()) for part in (days[1::-1], days[2:])]
    assert fetch("stations", supplemental="ISS", output=name) == [Path(name)]
    assert server.requests[1] == "/NORAD/elements/supplemental/sup-gp.php?FILE=iss&FORMAT=json"
    assert read_any(Path(name).read_text(), name).elements["epoch"].dt.day().to_list() == [2, 3, 4]


def test_the_satcat_is_kept_for_half_a_day(server, tmp_path):
    server.replies = [(200, SATCAT)]
    assert not run(["fetch", "--satcat", "sizes.csv"])
    age_cache(tmp_path, 11)
    assert fetch(satcat="again.csv") == []
    assert Path("sizes.csv").read_bytes() == Path("again.csv").read_bytes() == SATCAT
    assert server.requests == ["/pub/satcat.csv"]


@pytest.mark.parametrize(("reply", "says"), [(SATCAT[:-8], "cut short"), (b"<p>No", "no SATCAT")])
def test_a_bad_satcat_is_not_written(server, reply, says):
    server.replies = [(200, reply)]
    with pytest.raises(orbsieve.OrbsieveError, match=says):
        fetch(satcat="sizes.csv")
    assert not Path("sizes.csv").exists()


def test_a_daily_job_builds_a_history(server, tmp_path):
    days = [as_json([message]).encode() for message in MESSAGES]
    server.replies = [(200, day) for day in days]
    for hours_ago in range(24 * len(days), 0, -24):
        fetch("geo")
        age_cache(tmp_path, 1 + hours_ago / 1000)
        for _ in range(2):
            assert not run(["fetch", "geo", "--history", "days/geo"])
        age_cache(tmp_path, 24)
    files = sorted(Path("days/geo").iterdir())
    assert [gzip.decompress(file.read_bytes()) for file in files] == days
    assert_clean(Path("days/geo"))


def test_a_failure_costs_the_history_nothing_that_came_before_it(server):
    server.replies = [(200, GOOD), (500, b"")]
    assert run(["fetch", "geo", "stations", "--history", "days"]) == 2
    assert_clean(Path("days"))


def test_the_example_of_fetch():
    """Its downloads are skipped where it runs with no server."""
    source = fetch.__doc__.replace("# doctest: +SKIP", "")
    names = {"orbsieve": SimpleNamespace(**{**vars(orbsieve), "fetch": fetch})}
    names["orbsieve"].read_catalog = orbsieve.read_catalog
    example = doctest.DocTestParser().get_doctest(source, names, "fetch", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 3)


def test_a_history_of_both_kinds_of_set_gets_a_warning():
    fetch("geo", history="days")
    with pytest.warns(orbsieve.OrbsieveWarning, match="a history of their own"):
        fetch(supplemental="iss", history="days")


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["active", "a&b"],
        ["active", "-o", "out.pdf"],
        ["satcat"],
        ["--supplemental", "../x"],
        ["--satcat", "a.csv", "-o", "b.csv"],
        ["geo", "--satcat", "a.csv", "-o", "a.csv"],
        ["geo", "--history", ".", "-o", "a.csv"],
    ],
)
def test_slips_are_refused_before_any_request(server, arguments):
    assert run(["fetch", *arguments]) == 2
    assert not server.requests
