"""The whole chain, with the firmware under the real MicroPython behind a pty."""

import numpy as np
import pytest

from sixport.cli import demo
from sixport.files.formats.networks import read_network
from sixport.instrument import connect
from tests.instrument.boards import calibrate_through, metered_laws, micropython_board


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    monkeypatch.setenv("SIXPORT_TIMEOUT", "20")  # for a busy machine


@pytest.mark.slow
def test_the_demo(cli, monkeypatch, tmp_path):
    """The command itself, with fewer points, and this board in place of the simulated one."""
    with micropython_board(converter="ads1115") as board:
        instrument = connect(board.port)
        instrument.bench = board.bench
        monkeypatch.setattr(demo, "connect", lambda *_: instrument)
        monkeypatch.setattr(demo, "_SWEEP_HZ", np.linspace(2.15e9, 2.75e9, 5))
        run = cli("demo", "--out", "out").succeeded()
        assert board.hardware.converter.conversions_read > 1000
    antenna = read_network(tmp_path / "out/antenna.s1p")
    truth = board.bench.true_reflection(antenna.f)
    assert antenna.s[:, 0, 0] == pytest.approx(truth, abs=0.005)
    assert f"{(50 * (1 + truth[2]) / (1 - truth[2])).real:.2f}" in run.out
    assert (tmp_path / "out/antenna.png").read_bytes().startswith(b"\x89PNG")


def test_flash_calibrate_upload_and_flash_again(cli):
    frequency_hz = np.linspace(2.15e9, 2.75e9, 3)
    with micropython_board(flashed=False) as board:
        cli("flash", "--port", board.port).succeeded()
        with connect(board.port) as instrument:
            instrument.upload(metered_laws())
            calibration = calibrate_through(instrument, board.bench, frequency_hz)
            board.bench.connect("antenna")
            result = instrument.measure(calibration, samples=4)
            instrument.upload(calibration)
            assert instrument.lost_frames == 0
        again = cli("flash", "--port", board.port).succeeded()
        with connect(board.port) as instrument:
            on_board = next(instrument.stream(2.45e9, data="gamma", average=8))
        assert "with its diode laws and calibration" in again.out
    assert result.trusted.all()
    assert result.gamma == pytest.approx(board.bench.true_reflection(frequency_hz), abs=0.005)
    assert on_board.gamma == pytest.approx(board.bench.true_reflection(2.45e9), abs=0.005)
