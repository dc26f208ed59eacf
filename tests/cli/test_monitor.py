import csv
from pathlib import Path

import pytest

from sixport.files.readings import load_readings
from sixport.files.stored.calibration import save_calibration
from sixport.instrument import connect
from sixport.workflows import remember
from tests.instrument.boards import new_board, plug_in, sim_calibration

QUICKLY = ("--interval", "1ms")


def logged(path="log.csv"):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_it_shows_and_logs_the_impedance(cli):
    save_calibration("cal.json", sim_calibration())
    options = ("--cal", "cal.json", "--frequency", "2.5GHz", "--count", 3, "-o", "log.csv")
    run = cli("monitor", "--port", "sim:75+20johm", *options, *QUICKLY).succeeded()
    rows = logged()
    assert len(run.out.splitlines()) == len(rows) == 3
    for row in rows:
        assert (float(row["r_ohm"]), float(row["x_ohm"])) == pytest.approx((75, 20), abs=0.5)
        assert 0 < float(row["u_gamma"]) < 0.005
        assert row["flags"] == ""
    assert load_readings("log.csv").frequency_hz.tolist() == [2.5e9] * 3


def test_a_bare_board_shows_volts_until_the_time_is_up(cli, monkeypatch):
    plug_in(new_board(), monkeypatch)
    out = cli("monitor", "--duration", "50ms", "--interval", "20ms").succeeded().out
    assert 1 <= len(out.splitlines()) <= 3
    assert "mV" in out


def test_the_boards_own_calibration_is_used_if_no_other_is_given(cli, monkeypatch):
    board = plug_in(new_board("150ohm"), monkeypatch)
    connect(board).upload(sim_calibration())
    run = cli("monitor", "--frequency", "2GHz", "--count", 2, "-o", "log.csv", *QUICKLY).succeeded()
    assert "by the board" in run.out
    assert float(logged()[1]["r_ohm"]) == pytest.approx(150, abs=1.5)


def test_the_last_calibration_is_used_where_it_reaches(cli, monkeypatch):
    plug_in(new_board("150ohm"), monkeypatch)
    with connect() as instrument:
        remember(sim_calibration(), instrument)
    run = cli("monitor", "--frequency", "2GHz", "--count", 1, "-o", "log.csv").succeeded()
    assert "Using the last calibration" in run.err
    assert float(logged()[0]["r_ohm"]) == pytest.approx(150, abs=1.5)
    run = cli("monitor", "--frequency", "4.3GHz", "--count", 1).succeeded()
    assert "does not reach 4.3 GHz" in run.err


def test_flags_are_shown_logged_and_summed_up(cli, monkeypatch):
    plug_in(new_board(), monkeypatch).hardware.synthesiser.can_lock = False
    run = cli("monitor", "--count", 1, "-o", "log.csv").succeeded()
    assert "SOURCE UNLOCKED" in run.out
    assert "source unlocked" in logged()[0]["flags"]
    assert "did not lock" in run.err


@pytest.mark.parametrize(("ending", "status"), [("unplugged", 2), ("ctrl-c", 0)])
def test_the_log_survives_the_ending(cli, monkeypatch, ending, status):
    board, reads = plug_in(new_board(), monkeypatch), []

    def on_the_fourth_reading(data):
        reads.extend([data] * (b" read " in data))
        if len(reads) == 4 and b" read " in data:
            if ending == "ctrl-c":
                raise KeyboardInterrupt
            board.unplug()
        return data

    board.corrupt_input = on_the_fourth_reading
    assert cli("monitor", "-o", "log.csv", *QUICKLY).status == status
    assert len(logged()) == 3


def test_a_failed_start_leaves_an_old_log_alone(cli):
    Path("log.csv").write_text("yesterday")
    cli("monitor", "--port", "sim", "--frequency", "9GHz", "-o", "log.csv").refused("4.4 GHz")
    assert Path("log.csv").read_text() == "yesterday"


def test_outside_the_boards_calibration_it_says_so_and_logs_sound_readings(cli, monkeypatch):
    connect(plug_in(new_board(), monkeypatch)).upload(sim_calibration())
    run = cli("monitor", "--frequency", "500MHz", "--count", 1, "-o", "log.csv").succeeded()
    assert "500 MHz is outside the board's calibration" in run.err
    assert logged()[0]["flags"] == ""
