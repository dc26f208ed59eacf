"""A server on loopback, and a plain HTTP client that waits for what a page would be shown."""

import json
import time
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import numpy as np

from sixport import connect
from sixport.web import BrowserSession, Server
from sixport_sim.loads import antenna
from tests.instrument.boards import calibrate_through

PATIENCE_S = 60


@cache
def calibration():
    """Of the board that every `--port sim` is, close enough to be interpolated."""
    with connect("sim") as instrument:
        return calibrate_through(instrument, instrument.bench, np.linspace(2e9, 3e9, 26))


def true_dip_hz(length):
    """Where the simulated antenna reflects least, from its circuit."""
    frequency_hz = np.linspace(2e9, 3e9, 100_001)
    return frequency_hz[np.abs(antenna(length)(frequency_hz)).argmin()]


class Client:
    def __init__(self, server, stop):
        self.session, self.url, self.stop = server.session, server.url, stop
        self.host = urlsplit(server.url).netloc

    def request(self, path, body=None, **headers):
        """The response, with its `body` read."""
        with closing(HTTPConnection(self.host, timeout=PATIENCE_S)) as connection:
            names = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("GET" if body is None else "POST", path, body, names)
            response = connection.getresponse()
            response.body = response.read()
            return response

    def send(self, command, /, **arguments):
        response = self.request(f"/command/{command}", json.dumps(arguments))
        assert response.status == 200, response.body

    def refusal(self, command, /, **arguments):
        response = self.request(f"/command/{command}", json.dumps(arguments))
        assert response.status == 400
        return response.body.decode()

    def upload(self, kind, name, content):
        return self.request(f"/upload/{kind}?name={quote(name, safe='')}", content)

    def download(self, name, path):
        response = self.request(f"/download/{name}")
        assert response.status == 200, response.body
        path.write_bytes(response.body)
        return path

    def until(self, topic, wanted=bool):
        """The topic's document, once it is as `wanted`."""
        deadline = time.monotonic() + PATIENCE_S
        while (document := self.session.hub.read(topic)) is None or not wanted(document):
            assert time.monotonic() < deadline, f"{topic} is still {document!r:.1000}"
            time.sleep(0.02)
        return document

    def work(self, command, /, **arguments):
        """Send one of the wizard's commands, and return what it shows once that is done."""
        self.send(command, **arguments)
        return self.until("wizard", lambda wizard: not wizard["busy"])

    def sweep(self):
        """One whole sweep that begins now."""
        self.send("sweeper.set_mode", mode="single")
        self.until("sweep", lambda sweep: sweep["mode"] == "hold")
        return self.session.traces["live"].sweep


@contextmanager
def serving(port="sim", *, calibrated=True, mode="hold", points=21, kits=(), **options):
    session = BrowserSession(port, calibration() if calibrated else None, kits)
    session.sweeper.set_detail(points, 4)
    session.sweeper.set_mode(mode)
    with ExitStack() as stack:
        server = stack.enter_context(Server(session, **{"http_port": 0} | options))
        yield Client(server, stack.close)
