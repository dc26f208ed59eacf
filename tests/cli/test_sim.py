import os
import subprocess

import pytest

from sixport.instrument import connect
from tests.cli.processes import running
from tests.instrument.boards import sim_calibration

pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")


def gamma_at(port):
    with connect(port, timeout_s=20) as instrument:
        return instrument.measure(sim_calibration(), 2.5e9).gamma[0]


def test_it_serves_the_same_board_as_port_sim_with_its_input_closed():
    with running("sim", "--load", "0.5@90") as process:
        port = process.stdout.readline().strip()
        for _ in range(2):
            assert gamma_at(port) == pytest.approx(0.5j, abs=0.005)


def test_typing_a_load_connects_it_and_a_mistake_changes_nothing():
    with running("sim", stdin=subprocess.PIPE) as process:
        port = process.stdout.readline().strip()
        process.stdin.write("help\n150ohm\nantena\n")
        process.stdin.close()
        assert process.stdout.readline() == "Connected: 150ohm\n"
        assert any("no load called 'antena'" in line for line in process.stderr)
        assert gamma_at(port) == pytest.approx(0.5, abs=0.005)


def test_bad_options(cli):
    cli("sim", "--load", "antena").refused("antenna")
    cli("sim", "--preset", "absent.toml").refused("absent.toml")


def test_the_standards_that_calibrate_asks_for_can_be_typed():
    with running("sim", stdin=subprocess.PIPE) as process:
        port = process.stdout.readline().strip()
        found = []
        for load in ("pad_short", "short+150ps+3dB"):
            print(load, file=process.stdin, flush=True)
            assert process.stdout.readline() == f"Connected: {load}\n"
            found.append(gamma_at(port))
        assert abs(found[0]) == pytest.approx(0.501, abs=0.005)
        assert found[0] == pytest.approx(found[1], abs=0.005)


def test_typing_warm_changes_the_temperature_within_the_simulators_range():
    with running("sim", stdin=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdin.write("warm 100\nwarm hot\nwarm 10K\nwarm -4\n")
        process.stdin.close()
        assert process.stdout.readline() == "The board is at 37 °C.\n"
        assert process.stdout.readline() == "The board is at 33 °C.\n"
