"""The real RP2040 image in the emulator, from a new Pico to an impedance. It takes some minutes."""

import pytest
import serial

from sixport.instrument import connect
from sixport.reflectometer import closed_form_reflection
from sixport_sim import Bench
from sixport_sim.board import EmulatedBoard
from tests.firmware.client import Client
from tests.firmware.emulated import IMAGE, PATIENCE_S, short_laws
from tests.firmware.rig import Terminal
from tests.firmware.test_guided import PADDED, gamma_read
from tests.instrument.boards import calibrate_through

pytestmark = [
    pytest.mark.skipif(not IMAGE, reason="needs MicroPython's UF2 image in SIXPORT_UF2"),
    pytest.mark.timeout(3600),
]
SWEEP_HZ = [900e6, 2.45e9]


def test_flash_calibrate_and_measure_from_the_host_and_at_the_terminal(cli, monkeypatch):
    monkeypatch.setenv("SIXPORT_TIMEOUT", str(PATIENCE_S))
    bench = Bench()
    with EmulatedBoard(bench, IMAGE) as board:
        assert "is running" in cli("flash", "--port", board.port).succeeded().out
        with connect(board.port) as instrument:
            instrument.upload(short_laws())
            calibration = calibrate_through(instrument, bench, SWEEP_HZ)
            bench.connect("antenna")
            result = instrument.measure(calibration)
            assert result.trusted.all()
            assert result.gamma == pytest.approx(bench.true_reflection(SWEEP_HZ), abs=0.01)

            instrument.upload(calibration)
            for frequency_hz, matrix in zip(SWEEP_HZ, calibration.matrix, strict=True):
                sample = next(instrument.stream(frequency_hz, data="gamma"))
                watts = calibration.detector.watts(sample.volts)
                assert sample.watts == pytest.approx(watts, rel=1e-5)
                (gamma,) = closed_form_reflection(matrix, watts)
                assert (sample.gamma, sample.flags) == (pytest.approx(gamma, abs=1e-3), 0)
            assert instrument.lost_frames == 0

        with serial.Serial(board.port, timeout=0.1) as port:
            terminal = Terminal(port, PATIENCE_S)
            assert "0.08" in terminal.run("read")
            assert "VSWR" in terminal.run("live", "filt") + terminal.type("q")
            terminal.run("cal clear", "no) ")
            terminal.run("yes")
            assert "Stored." in terminal.calibrate(bench, PADDED)
            bench.connect(0.3 - 0.4j)
            assert gamma_read(terminal)[0] == pytest.approx(0.3 - 0.4j, abs=0.01)
            assert "Total error" in terminal.run("cal")
            assert terminal.run("save") == "Saved.\n"

            client = Client(port, PATIENCE_S)  # Ctrl-C must reach a loop that is nearly all native
            client.send("stream data=watts")
            client.until("P")
            port.write(b"\x03")
            port.timeout = PATIENCE_S
            assert port.read_until(b"own prompt").endswith(b"own prompt")
