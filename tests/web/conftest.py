import os

import pytest

from sixport.web import station
from tests.web.serving import serving


@pytest.fixture(autouse=True)
def _no_real_boards(monkeypatch):
    """A Pico that is plugged into this computer is never found. Retries come quickly."""
    monkeypatch.delenv("SIXPORT_PORT", raising=False)
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.setattr(station, "_RETRY_S", 0.1)


@pytest.fixture
def client():
    """A calibrated simulated board, on hold."""
    with serving() as client:
        yield client


@pytest.fixture(scope="module")
def browser():
    from tests.web.browsing import chromium, find_chromium

    if not (find_chromium() or os.environ.get("CI")):
        pytest.skip("needs Chromium")
    with chromium() as browser:
        yield browser
