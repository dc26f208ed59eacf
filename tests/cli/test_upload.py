import json

import pytest

from sixport.files.stored.calibration import save_calibration
from sixport.files.stored.detector import save_detector
from sixport.reflectometer import Detector
from tests.instrument.boards import new_board, plug_in, sim_calibration


@pytest.fixture
def board(cli, monkeypatch):
    save_calibration("cal.json", sim_calibration())
    save_detector("1990.json", Detector.preset("1990"))
    return plug_in(new_board(), monkeypatch)


def test_a_calibration_is_stored_with_its_laws_and_shown(cli, board):
    assert "calibration    none" in cli("upload").succeeded().out
    cli("upload", "--cal", "cal.json").succeeded()
    board.reset()
    shown = cli("upload").succeeded().out
    assert "11 points from 2 GHz to 3 GHz, in 50 ohm" in shown
    assert "segments" in shown
    assert "level_dbm      5" in shown


def test_other_laws_warn_that_the_calibration_is_out_of_use(cli, board):
    cli("upload", "--cal", "cal.json").succeeded()
    run = cli("upload", "--detector", "1990.json").succeeded()
    assert "3, 3, 3, 3 segments" in run.out
    assert "other diode laws" in run.err


def test_settings_take_units_and_are_saved(cli, board):
    cli("upload", "--set", "frequency_hz=2.45GHz", "--set", "no_signal_v=20uV").succeeded()
    saved = json.loads(board.files["settings.json"])
    assert (saved["frequency_hz"], saved["no_signal_v"]) == (2_450_000_000, pytest.approx(20e-6))


def test_bad_input_stores_nothing(cli, board):
    before = dict(board.files)
    cli("upload", "--set", "average").refused("--set")
    cli("upload", "--set", "save=on").refused("no setting")
    cli("upload", "--set", "z0_ohm=7x").refused("z0_ohm")
    cli("upload", "--cal", "cal.json", "--set", "level_dbm=3").refused("level_dbm")
    cli("upload", "--cal", "1990.json").refused("1990.json")
    cli("upload", "--detector", "absent.json", "--set", "average=4").refused("absent.json")
    assert board.files == before


def test_unplugging_in_mid_upload_keeps_what_was_stored(cli, board):
    cli("upload", "--cal", "cal.json").succeeded()
    board.corrupt_input = lambda data: (b"law add 3" in data and board.unplug()) or data
    cli("upload", "--detector", "1990.json").refused("unplugged")
    board.corrupt_input = None
    board.plug_in()
    assert "11 points" in cli("upload").succeeded().out
