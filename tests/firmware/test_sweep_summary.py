"""The end of the terminal's `sweep`, against a resonator whose band is known in closed form."""

import re

import numpy as np
import pytest

from sixport import connect
from sixport_sim import resonator
from tests.firmware.rig import GOOD_MATRIX, Terminal, basis, calibrated, firmware_module

POINTS_HZ = np.linspace(420e6, 450e6, 16)


def swept(load, command="sweep", flags=0):
    board, client = calibrated(settings={"auto_zero": False})
    client.upload_calibration(POINTS_HZ, [GOOD_MATRIX] * len(POINTS_HZ), flags)
    board.bench.detector_volts = lambda hz, *_: 0.05 * GOOD_MATRIX @ basis(load(np.array(hz)))
    printed = Terminal(board).run(command)
    assert max(map(len, printed.splitlines())) < 80
    return printed


@pytest.mark.parametrize("command", ["sweep", "sweep 450M 420M 16"])
def test_it_ends_with_the_best_match_and_its_band(command):
    printed = swept(resonator(434e6, ohm=40.0, q=20.0), command)
    best = re.search(r"Best match: VSWR (\S+) \+/- (\S+) \(noise\) at 434 MHz", printed)
    assert float(best[1]) == pytest.approx(1.25, abs=max(4 * float(best[2]), 0.001))
    # |Γ| = 1/3 where X² = (90² − 9·10²)/8, so X = 30 Ω = R·Q·(f/f₀ − f₀/f).
    half = 30 / (40 * 20) / 2
    edges_mhz = 434 * (np.hypot(1, half) + np.array([-half, half]))
    band = re.search(r"under 2 from (\S+) MHz to (\S+) MHz, (\S+) MHz wide\.\n$", printed)
    assert [*map(float, band.groups())] == pytest.approx([*edges_mhz, 16.3], abs=0.15)
    chart = re.findall(r"^ *(\S*) \|(.*)$", printed, re.M)
    assert "".join(row for _, row in chart).count("*") == 16
    lowest = next(row for _, row in reversed(chart) if "*" in row)
    assert lowest.index("*") == (28 if command == "sweep" else 32)


def test_a_band_that_the_sweep_cuts_short_is_not_given_a_width():
    printed = swept(resonator(416e6, q=20.0))
    assert "at an end of the sweep" in printed
    assert re.search(r"from 420 MHz to 423\.\d MHz at least", printed)


def test_a_poor_match_has_no_band_and_flagged_points_are_named():
    printed = swept(resonator(434e6, ohm=150.0), flags=128)
    assert "at none of these points" in printed
    assert "rests on flagged points" in printed
    assert "*" not in printed


@pytest.mark.parametrize(("size", "cell"), [(1.01, "-"), (1.2, "active")])
def test_a_load_with_gain_has_no_vswr(size, cell):
    printed = swept(lambda hz: size * 1j)
    assert printed.splitlines()[1].split()[5] == cell
    assert "There is no match" in printed
    assert "VSWR" not in Terminal(calibrated(size * 1j)[0]).run("read")


@pytest.mark.parametrize("line", ["freq 433.92", "sweep 433.92 440M 3", "set bands 433.92,1G"])
def test_a_frequency_with_no_unit_is_not_taken_for_hertz(line):
    printed = Terminal(calibrated(source="manual")[0]).run(line)
    assert printed == "error: 433.92 would be in hertz; give its unit, as in 433.92MHz\n"


def test_the_terminal_does_not_calibrate_where_no_filter_serves():
    terminal = Terminal(calibrated()[0])
    assert "no filter serves" in terminal.run("freq 146M")
    assert terminal.run("calibrate").startswith("error: no filter serves 146 MHz")
    terminal.run("set filters board")
    assert terminal.run("freq") == "146 MHz, locked\n"


@pytest.mark.parametrize(
    ("line", "gamma"),
    [
        ("short 50ps", 1j),
        ("short+50ps", 1j),
        ("open + 50 ps", -1j),
        ("open+0.1ns+3db", -(10**-0.3)),
        ("0.3+0.4j+50ps", 0.4 - 0.3j),
    ],
)
def test_a_standard_is_spelled_alike_at_the_terminal_and_for_the_simulator(line, gamma):
    parse_standard = firmware_module("terminal.standards").parse_standard
    assert parse_standard(line, 2_500_000_000, 50) == pytest.approx(gamma, abs=1e-5)
    with connect(f"sim:{line}") as instrument:
        assert instrument.bench.true_reflection(2.5e9) == pytest.approx(gamma)
