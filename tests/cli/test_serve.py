import os
import socket
import sys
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


# A stand-in with the modules that NanoVNA-Saver has, on pynanovna, which grew out of its driver.
SAVER = {
    "Hardware/Hardware.py": "from pynanovna.hardware.Hardware import Interface, get_VNA\n"
    "get_interfaces = list",
    "Controls/SerialControl.py": "from ..Hardware.Hardware import get_interfaces",
    "__main__.py": """
import pathlib, sys
from .Controls import SerialControl
from .Hardware.Hardware import get_VNA

def main():
    assert "--auto-connect" in sys.argv
    (port,) = SerialControl.get_interfaces()
    port.open()
    vna = get_VNA(port)
    vna.set_sweep(2_400_000_000, 2_500_000_000)
    pathlib.Path("swept.txt").write_text(vna.read_values("data 0")[0])
""",
}


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_it_starts_nanovna_saver_on_its_port_and_ends_with_it(cli, cal, tmp_path, monkeypatch):
    for name, text in SAVER.items():
        (path := tmp_path / "NanoVNASaver" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    (launcher := tmp_path / "bin" / "NanoVNASaver").parent.mkdir()
    launcher.write_text(f"#!{sys.executable}\n")
    launcher.chmod(0o755)
    monkeypatch.setenv("PATH", str(launcher.parent))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    serve = ("serve", "--port", "sim:0.5@90", "--cal", cal, "--samples", 2, "--saver")
    cli(*serve).succeeded()
    gamma = [float(part) for part in (tmp_path / "swept.txt").read_text().split()]
    assert gamma == pytest.approx([0, 0.5], abs=0.01)

    monkeypatch.delenv("PYTHONPATH")
    cli(*serve).refused("not installed")
    cli(*serve, tmp_path / "absent").refused("not a program")
    launcher.write_bytes(b"\x7fELF python")
    cli(*serve).refused("packaged")
