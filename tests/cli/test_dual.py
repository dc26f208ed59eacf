import io
import shutil
from pathlib import Path

import numpy as np
import pytest

from sixport.cli import dual_operator
from sixport.errors import CalibrationError
from sixport.files.formats.networks import read_network
from sixport.files.stored.dual import load_dual_calibration
from sixport.instrument.dual import Pair
from sixport.instrument.dual_simulated import simulated_boards
from sixport_sim.dual import TWO_PORTS, Fixture, loads

SAMPLE = Path(__file__).parents[1] / "samples/sixport-dual-calibration-v1.json"
PORTS = "dual ports --port sim --sweep 1.9GHz:2.1GHz:2 -o one.json -o two.json"
CALS = "--port sim --cal one.json --cal two.json"
TRL = f"dual trl {CALS} --line 2mm --line 24mm --eps-eff 3 -o pair.json"


def error(path, device):
    result = read_network(path)
    return np.abs(result.s - TWO_PORTS[device][1](result.f)).max()


def test_ports_then_trl_then_a_device(cli):
    done = cli(*PORTS.split()).succeeded()
    assert "Connecting short to port 1 and open to port 2." in done.out
    cli(
        *f"dual measure {CALS.replace('sim', 'sim:pad')} --delay 0.1ns -o pad.s2p".split()
    ).succeeded()
    assert error("pad.s2p", "pad") < 0.002

    done = cli(*f"{TRL} --reflect open --reflect-offset -1mm --plane ends".split()).succeeded()
    assert "2 of 2 points can be trusted" in done.out
    cli("dual", "measure", "--port=sim:transistor", "--cal=pair.json", "-ofet.s2p").succeeded()
    assert error("fet.s2p", "transistor") < 0.02
    cli(*TRL.split()).refused("pair.json exists")


def test_real_boards_are_never_read_without_a_word_from_the_user(cli, monkeypatch):
    boards = simulated_boards()[:2]
    monkeypatch.setattr(dual_operator, "connect_pair", lambda *_: Pair(*boards))
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    done = cli(*PORTS.replace("sim", "A --port B").split(), "--yes")
    done.refused("the input ended before open to port 1 and match to port 2 was connected")
    assert "Connect short to port 1 and open to port 2, then press Enter." in done.out
    assert not Path("one.json").exists()


def test_a_switch_that_dies_after_calibration_is_not_taken_for_a_device_that_blocks():
    calibration = load_dual_calibration(SAMPLE)
    with Pair(*simulated_boards(Fixture().holding(loads(0, 0)))) as pair:
        assert np.abs(pair.measure(calibration).s).max() < 0.01
        pair.bench.connect(Fixture().holding(TWO_PORTS["filter"][1]))
        pair.boards[0].set_phase = lambda state: None
        with pytest.raises(CalibrationError, match="switch is powered"):
            pair.measure(calibration)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (PORTS.replace(" -o two.json", ""), "-o twice"),
        (PORTS.replace("two.json", "one.json"), "given twice"),
        (PORTS.replace("sim", "COM3"), "--port twice"),
        (TRL.replace("24mm", "2mm"), "another length"),
        (TRL.replace(" --eps-eff 3", ""), "give --eps-eff"),
        ("dual measure --port sim --cal saved.json -o out.s1p", "must end in .s2p"),
        (TRL.replace("two.json", "one.json"), "--cal twice"),
        (f"dual measure {CALS} --delay 0 --phase 10", "not both"),
        ("dual measure --port sim --cal saved.json --states 8", "--states"),
        ("dual measure --port sim:balun --cal saved.json", "filter, transistor"),
    ],
)
def test_bad_input_gets_one_line(cli, command, words):
    shutil.copy(SAMPLE, "saved.json")
    cli(*command.split()).refused(words)
