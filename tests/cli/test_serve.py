import os
import socket
from contextlib import closing

import pytest
import pyvisa
import serial

from sixport.files.stored.calibration import save_calibration
from tests.cli.processes import running
from tests.instrument.boards import sim_calibration


@pytest.fixture
def cal(tmp_path):
    save_calibration(tmp_path / "cal.json", sim_calibration())
    return tmp_path / "cal.json"


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_it_prints_addresses_on_loopback_that_clients_can_use(cal):
    places = ["--scpi", 0, "--nanovna", 0, "--nanovna", "pty"]
    with running("serve", "--port", "sim:0.5@90", "--cal", cal, *places) as process:
        visa, tcp, pty = (process.stdout.readline().split()[1] for _ in range(3))
        assert visa.startswith("TCPIP::127.0.0.1::")
        assert tcp.startswith("127.0.0.1:")
        manager = pyvisa.ResourceManager("@py")
        with closing(manager.open_resource(visa, read_termination="\n", timeout=60_000)) as vna:
            gamma = vna.query_ascii_values("FREQ:CW 2.5GHz;:CALC:DATA?")
        assert gamma == pytest.approx([0, 0.5], abs=0.005)
        for url in (f"socket://{tcp}", pty):
            with serial.serial_for_url(url, timeout=60) as shell:
                shell.write(b"frequencies\r")
                assert shell.read_until(b"ch> ") == b"frequencies\r\n2500000000\r\nch> "


def test_bad_options(cli, cal):
    serve = ("serve", "--port", "sim", "--cal", cal)
    cli("serve", "--port", "sim").refused("--cal")
    cli(*serve, "--scpi", "70000").refused("--scpi", "65535")
    cli(*serve, "--host", "").refused("--host")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cli(*serve, "--scpi", taken.getsockname()[1]).refused("choose another port")
