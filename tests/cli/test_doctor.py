import json

import pytest

from sixport_sim import Bench
from sixport_sim.board import SimulatedBoard
from tests.instrument.boards import new_board, plug_in


def findings(run):
    return {check["subject"]: check for check in json.loads(run.out)}


@pytest.mark.parametrize(
    "port", ["sim", "sim:short,converter=ads1115", "sim:converter=pico", "sim:match,preset=1990"]
)
def test_a_sound_board_has_no_fault(cli, port):
    out = cli("doctor", "--port", port).succeeded().out
    for subject in ("port", "versions", "converter", "lock", "levels", "noise"):
        assert f" {subject} " in out
    assert out.endswith("No faults found.\n")


def test_it_asks_for_no_filter_and_leaves_the_source_as_it_was(cli, monkeypatch):
    board = plug_in(new_board(settings={"filters": "ask", "frequency_hz": 433920000}), monkeypatch)
    board.hardware.fitted_filter = 0
    cli("doctor").succeeded()
    assert board.hardware.synthesiser.frequency_hz == pytest.approx(433.92e6)


class Miswired:
    """A bench whose detectors reach the converter through these gains."""

    def __init__(self, gains):
        self._bench, self._gains = Bench(), gains

    def detector_volts(self, *conditions):
        volts = self._bench.detector_volts(*conditions)
        return [gain * v for gain, v in zip(self._gains, volts, strict=True)]


@pytest.mark.parametrize(
    ("bench", "subject", "words"),
    [
        (Miswired([1, 0, 1, 1]), "levels", "next to nothing from detector 2"),
        (Miswired([1, 1, -1, 1]), "levels", "negative voltage from detector 3"),
        (Miswired([0, 0, 0, 0]), "levels", "no signal"),
        (Miswired([500, 500, 500, 500]), "levels", "saturates"),
        (Bench(noise_v=3e-3), "noise", "of the signal"),
    ],
    ids=["dead", "reversed", "no signal", "saturated", "noisy"],
)
def test_a_fault_at_the_detectors_is_named(cli, monkeypatch, bench, subject, words):
    plug_in(SimulatedBoard(bench), monkeypatch)
    run = cli("doctor", "--json")
    check = findings(run)[subject]
    assert (run.status, check["verdict"]) == (1, "fault")
    assert words in check["found"]
    assert check["fix"]


@pytest.mark.parametrize(
    ("chip", "name", "value", "subject", "fix"),
    [
        ("converter", "fault", "missing", "converter", "8.192 MHz clock"),
        ("converter", "fault", "hung", "converter", "8.192 MHz clock"),
        ("converter", "fault", "noisy bus", "data", "SPI wires"),
        ("synthesiser", "can_lock", False, "lock", "reference_hz"),
    ],
)
def test_a_fault_in_a_chip_is_named(cli, monkeypatch, chip, name, value, subject, fix):
    board = plug_in(new_board(), monkeypatch)
    setattr(getattr(board.hardware, chip), name, value)
    run = cli("doctor", "--json")
    assert run.status == 1
    assert fix in findings(run)[subject]["fix"]


def test_a_corrupt_settings_file_is_named(cli, monkeypatch):
    board = plug_in(new_board(), monkeypatch)
    board.files["settings.json"] = b'{"form'
    board.reset()
    assert "settings.json" in findings(cli("doctor", "--json"))["storage"]["found"]


def test_other_firmware_is_noted(cli, monkeypatch):
    plug_in(new_board(), monkeypatch)
    monkeypatch.setattr("sixport_fw.VERSION", "9.0.0")
    assert "run `sixport flash` for 9.0.0" in cli("doctor").succeeded().out


def test_a_missing_port_is_bad_input(cli):
    cli("doctor", "--port", "absent").refused("no port absent")


def test_reversed_diodes_get_the_setting_that_cures_them(cli):
    run = cli("doctor", "--port", "sim:match,diodes=reversed")
    assert (run.status, "`sixport upload --set polarity=negative`" in run.out) == (1, True)
    cli("doctor", "--port", "sim:match,diodes=reversed,polarity=negative").succeeded()
    assert "polarity=positive" in cli("doctor", "--port", "sim:match,polarity=negative").out


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("converter=ads1015", 1, "really a 12-bit ADS1015"),
        ("converter=ads1115,range_v=1.024", 0, "range_v=0.256"),
        ("pickup=-20dBm", 0, "--chop"),
        ("pickup=0dBm", 1, "cannot be zeroed"),
    ],
)
def test_a_lesser_converter_a_poor_range_and_pick_up_are_named(cli, options, status, words):
    run = cli("doctor", "--port", f"sim:match,{options}")
    assert (run.status, words in run.out) == (status, True)
