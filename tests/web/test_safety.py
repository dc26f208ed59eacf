"""Who is let in, and what a request can reach. Every server here is the test's own, on loopback."""

import json
import re
import socket
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

import sixport
from sixport.web.guard import lan_address
from sixport.web.server import STATIC
from sixport.web.transfers import MAX_UPLOAD_BYTES
from tests.web.serving import serving

TOUCHSTONE = b"# GHz S RI R 50\n1 0.1 0.2\n2 0.3 0.4\n"
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
UPGRADE["Sec_WebSocket_Key"] = "c2l4cG9ydCB0ZXN0IGtleQ=="
HOLD = json.dumps({"mode": "hold"})


@pytest.fixture(scope="module")
def client():
    with serving() as client:
        yield client


def test_it_listens_on_loopback_alone(client):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", client.url)


def test_another_host_is_refused(client):
    port = urlsplit(client.url).port
    assert client.request("/", Host=f"localhost:{port}").status == 200
    for host in (f"other.example:{port}", f"localhost.example:{port}", "127.0.0.1:1", ""):
        assert client.request("/", Host=host).status == 403


@pytest.mark.parametrize("origin", ["http://other.example", "http://127.0.0.1:1", "null"])
def test_another_origin_is_refused_on_every_route(client, origin):
    routes = {"/command/sweeper.set_mode": HOLD, "/upload/trace?name=a.s1p": TOUCHSTONE}
    for path, body in (routes | {"/download/calibration.json": None, "/": None}).items():
        assert client.request(path, body, Origin=origin).status == 403
    assert client.request("/changes", Origin=origin, **UPGRADE).status == 403


def test_its_own_origin_is_let_in_but_not_another_sites_link_to_a_file(client):
    own = client.url.rstrip("/")
    assert client.request("/changes", Origin=own, **UPGRADE).status == 101
    assert client.request("/command/sweeper.set_mode", HOLD, Origin=own).status == 200
    assert client.request("/download/calibration.json", Sec_Fetch_Site="cross-site").status == 403


def test_the_local_network_needs_the_token_everywhere():
    with serving(lan="127.0.0.1") as client, serving(lan="127.0.0.1") as other:
        token, wrong = (urlsplit(one.url).query for one in (client, other))
        assert len(token) >= len("token=") + 22
        for path in ("/", f"/?{wrong}", "/?token=", "/?token=%FF%C3%A9", "/js/main.js"):
            assert client.request(path).status == 403
        assert client.request("/changes", **UPGRADE).status == 403
        assert client.request("/command/sweeper.set_mode", HOLD).status == 403
        assert client.request("/upload/trace", TOUCHSTONE).status == 403

        entry = client.request(f"/?{token}")
        cookie = entry.headers["Set-Cookie"]
        assert (entry.status, entry.headers["Location"], "HttpOnly" in cookie) == (303, "/", True)
        cookie = cookie.split(";")[0]
        assert client.request("/command/sweeper.set_mode", HOLD, Cookie=cookie).status == 200
        assert client.request("/changes", Cookie=cookie, **UPGRADE).status == 101
        assert client.request("/", Cookie=cookie[:-1]).status == 403
        assert client.request("/", Cookie=cookie, Host="other.example").status == 403


def test_the_local_address_is_a_private_one_of_this_computer(monkeypatch):
    def having(*addresses):
        cards = [SimpleNamespace(ips=[SimpleNamespace(ip=one)]) for one in addresses]
        monkeypatch.setattr("ifaddr.get_adapters", lambda: cards)

    having("127.0.0.1", ("::1", 0, 0), "172.17.0.1", "192.168.1.20")
    assert lan_address() == "192.168.1.20"
    with pytest.raises(sixport.InputError, match="not an address of this computer"):
        lan_address("0.0.0.0")
    having("127.0.0.1", "203.0.113.5")
    with pytest.raises(sixport.InputError, match="no private network"):
        lan_address()


def test_no_route_reads_a_path_that_the_client_names(client, tmp_path):
    (private := tmp_path / "private.s1p").write_bytes(TOUCHSTONE)
    for path in ("/../server.py", "/js/../../server.py", "/%2e%2e/server.py", f"/{private}"):
        assert client.request(path).status == 404
    quoted = str(private).replace("/", "%2F")
    for path in (f"/download/{quoted}", f"/download/{quoted}.csv", "/download/live.py"):
        assert client.request(path).status in (400, 404)
    assert "there is no load" in client.refusal("simulator.connect", load=str(private))
    plan = {"start": 2e9, "stop": 3e9, "points": 11}
    assert "there is no kit" in client.refusal("preparation.plan", kit=str(private), **plan)
    assert "wrong" in client.refusal("station.look", port=str(private))
    assert "no command" in client.refusal("station.connect", port=f"sim:{private}")
    kit = f'[[standard]]\nname = "a"\nfile = "{private}"\n'.encode()
    for kind in ("trace", "calibration", "table", "kit"):  # a kit can name files, so none is taken
        assert client.upload(kind, "kit.toml", kit).status == 400


def test_an_uploads_name_is_only_a_label(client, tmp_path):
    assert client.upload("trace", str(tmp_path / "made.s1p"), TOUCHSTONE).status == 200
    assert list(tmp_path.iterdir()) == []
    trace = client.until("traces")["list"][-1]
    assert trace["name"] == "made.s1p"
    client.send(
        "traces.edit", key=trace["key"], name='../a"\r\nX: é', note="\ud83dcut\n# Hz Z MA\n3 mm"
    )
    response = client.request(f"/download/{trace['key']}.touchstone")
    assert response.headers["Content-Disposition"] == 'attachment; filename="a-x.s1p"'
    assert "! Note: ?cut # Hz Z MA 3 mm\n" in response.body.decode()
    refusal = client.upload("trace", "notes.s1p", b"# GHz S RI R 50\n1 one two\n")
    assert (refusal.status, refusal.body[:9]) == (400, b"notes.s1p")


def test_a_large_upload_is_refused_before_any_of_it_is_sent(client):
    response = client.request("/upload/trace", b"", Content_Length=str(MAX_UPLOAD_BYTES + 1))
    assert (response.status, response.body) == (413, b"a file may have at most 8 MB")
    assert client.request("/upload/trace", iter([b"of no stated length"])).status == 411
    assert client.request("/command/traces.edit", b" " * 20_000).status == 413
    rows = "\n".join(f"{hz} 0.1 0.2" for hz in range(1, 20_003))
    assert b"takes 20,001" in client.upload("trace", "a.s1p", f"# MHz S RI R 50\n{rows}").body


def test_an_upload_that_stalls_holds_nobody_up(client):
    with socket.create_connection(("127.0.0.1", urlsplit(client.url).port)) as stalled:
        head = f"POST /upload/trace HTTP/1.1\r\nHost: {client.host}\r\nContent-Length: 99\r\n\r\n"
        stalled.sendall(head.encode())
        assert client.sweep().trusted.all()


@pytest.mark.parametrize(
    ("command", "body", "words"),
    [
        ("sweeper.set_mode", "{", "JSON"),
        ("sweeper.set_mode", "[" * 5000, "JSON"),
        ("sweeper.set_mode", "[]", "object"),
        ("sweeper.set_mode", '{"mode": "fast"}', "no mode 'fast'"),
        ("sweeper.set_mode", '{"mode": ["run"]}', "cannot be a list"),
        ("sweeper.set_detail", '{"points": 1000000, "samples": 4}', "from 2 to 2001"),
        ("sweeper.set_detail", '{"points": true, "samples": 4}', "cannot be a bool"),
        ("sweeper.set_range", '{"start": NaN, "stop": 3e9}', "out of range"),
        ("sweeper.set_range", '{"start": "two", "stop": 3e9}', "write it like 2.4GHz"),
        ("sweeper.set_range", '{"start": "3 GHz", "stop": "2 GHz"}', "below the stop"),
        ("sweeper.set_range", '{"start": "1 GHz", "stop": "3 GHz"}', "covers 2 GHz to 3 GHz"),
        ("sweeper.set_range", '{"start": 2500000000, "stop": 2500000001}', "at least 1 kHz"),
        ("sweeper.set_band", '{"name": "70cm"}', "does not cover"),
        ("analyst.place", '{"at": -1}', "above zero"),
        ("analyst.set_time", '{"velocity_factor": 0, "window": "hann"}', "velocity factor"),
        ("simulator.trim", '{"length": 0}', "from 0.85 to 1.15"),
        ("traces.edit", '{"key": "live", "note": "' + "x" * 501 + '"}', "at most 500"),
        ("wizard.take", '{"name": "short"}', "has been begun"),
        ("sweeper.__init__", "{}", "no command"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_command_gets_one_line_and_changes_nothing(client, command, body, words):
    before = client.until("sweep")
    response = client.request(f"/command/{command}", body)
    assert response.status == 400
    assert words in response.body.decode()
    assert b"\n" not in response.body
    assert client.until("sweep") == before


def test_every_file_is_served_under_a_strict_policy_and_names_no_other_site(client):
    files = [path for path in STATIC.rglob("*") if path.is_file()]
    assert len(files) > 20
    for path in files:
        route = "/" + path.relative_to(STATIC).as_posix().removesuffix("index.html")
        response = client.request(route)
        assert response.body == path.read_bytes()
        policy = response.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'")
        assert set(re.findall(r"'[\w-]+'|\*|\w+:", policy)) == {"'none'", "'self'", "'script'"}
        addresses = set(re.findall(rb"https?://[^\"'\s]*", response.body))
        assert addresses <= {b"http://www.w3.org/2000/svg"}  # a namespace, which is never fetched
