"""A transmitter at the test port: it is flagged, and chopping takes a steady one away."""

import os
import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest

from sixport import Flag, InstrumentError, connect, save_calibration
from sixport_sim.board import Transmitter
from sixport_sim.board.transmitter import beside
from tests.firmware.rig import Terminal
from tests.instrument.boards import calibrate_through, sim_calibration, true_gamma

SWEEP_HZ = np.linspace(0.3e9, 4.4e9, 9)


@cache
def calibration():
    with connect("sim") as instrument:
        return calibrate_through(instrument, instrument.bench, SWEEP_HZ, samples=8)


def measured(port, **options):
    with connect(port) as instrument:
        result = instrument.measure(calibration(), **options)
        return result, np.abs(result.gamma - instrument.bench.true_reflection(SWEEP_HZ))


def board_of(instrument):
    return instrument._link.port


@pytest.mark.skipif(not shutil.which("ngspice") and not os.environ.get("CI"), reason="no ngspice")
def test_in_ngspice_two_tones_add_as_volts_and_not_as_powers():
    source_v, stray_v = 0.56, 0.0316  # peak, on the line: 5 dBm and -20 dBm
    drives = [(source_v, 0), (0, stray_v), (source_v, stray_v), (np.hypot(source_v, stray_v), 0)]
    lines = ["two tones", ".model d D(IS=5e-6 N=1.05 RS=20 CJO=0.14p VJ=0.34 M=0.4 TT=1e-11)"]
    for k, (a, b) in enumerate(drives):
        cell = f"""va# a# m# sin(0 {a} 1G)\nvb# m# 0 sin(0 {b} 130Meg)\nrtap# a# n# 585
            rreturn# n# 0 100\nd# n# o# d\nchold# o# 0 10p\nrload# o# 0 330k
            .meas tran v# avg v(o#) from=500n to=600n"""
        lines += [line.strip() for line in cell.replace("#", str(k)).splitlines()]
    lines += [".options reltol=1e-6 vntol=1e-10 abstol=1e-15", ".tran 20p 600n 0 20p", ".end"]
    run = subprocess.run(["ngspice", "-b"], input="\n".join(lines), text=True, capture_output=True)
    own, stray, both, by_power = map(float, re.findall(r"^v\d\s*=\s*(\S+)", run.stdout, re.M))
    assert (both - own) / stray == pytest.approx(0.94, abs=0.02)
    assert (by_power - own) / stray == pytest.approx(0.55, abs=0.03)
    assert beside(own, stray) == pytest.approx(both, abs=0.02 * stray)


def test_a_carrier_that_nothing_takes_away_spoils_the_answer():
    assert measured("sim:0.9@30,pickup=-20dBm,auto_zero=off")[1].max() > 3 * 0.005


def test_a_steady_carrier_is_flagged_and_chopping_cures_it():
    assert Flag.PICK_UP.raised(measured("sim:antenna,pickup=-20dBm")[0].flags).all()
    loads = ("antenna", "0.9@30", "match")
    runs = [measured(f"sim:{load},pickup=-20dBm,auto_zero=off", chop=True) for load in loads]
    assert all(result.trusted.all() for result, _ in runs)
    errors = np.concatenate([error for _, error in runs])
    ratios = errors / np.concatenate([result.uncertainty for result, _ in runs])
    assert errors.max() < 0.002
    assert 0.6 < np.sqrt(np.mean(ratios**2)) < 1.4


def test_a_chopped_sample_is_as_quiet_as_a_plain_one():
    with connect("sim") as instrument:
        plain, chopped = (instrument.read(samples=100, chop=chop) for chop in (False, True))
    assert not chopped.flags.any()
    assert chopped.values.mean(axis=0) == pytest.approx(plain.values.mean(axis=0), rel=2e-3)
    steps = [np.diff(readings.values, axis=0).std() for readings in (plain, chopped)]
    assert steps[1] == pytest.approx(steps[0], rel=0.2)


@pytest.mark.parametrize("options", ["pickup=-20dBm,pickup_hz=2.44GHz,bursts=2ms", "pickup=-8dBm"])
def test_what_chopping_cannot_cure_is_flagged(options):
    assert Flag.PICK_UP.raised(measured(f"sim:antenna,{options}", chop=True)[0].flags).all()


def test_a_weak_carrier_that_comes_and_goes_between_sweeps_goes_into_the_zero():
    with connect("sim:0.9@30") as instrument:
        for transmitter in (None, Transmitter(-26), None):
            board_of(instrument).hardware.transmitter = transmitter
            result = instrument.measure(calibration())
            assert result.trusted.all()
            assert result.gamma == pytest.approx(0.9 * np.exp(1j * np.pi / 6), abs=0.002)


def test_a_carrier_that_starts_in_mid_sweep_flags_all_of_it():
    with connect("sim") as instrument:

        def key_up(point):
            board_of(instrument).hardware.transmitter = Transmitter(-20)

        readings = instrument.sweep(np.linspace(2e9, 3e9, 21), arrived=key_up)
    assert Flag.PICK_UP.raised(readings.flags).all()


@pytest.mark.parametrize("converter", ["ads1115", "pico"])
def test_the_other_converters_chop_too(converter):
    with connect(f"sim:match,converter={converter},auto_zero=off") as instrument:
        clean = instrument.read(chop=True)
        board_of(instrument).hardware.transmitter = Transmitter(-14)
        plain, chopped = instrument.read(), instrument.read(chop=True)
    assert not (clean.flags.any() or chopped.flags.any())
    assert (plain.values - clean.values).mean(axis=0)[0] > 3e-4
    assert chopped.values.mean(axis=0) == pytest.approx(clean.values.mean(axis=0), abs=8e-5)


def test_a_failed_zero_is_reported():
    with connect("sim:antenna,pickup=0dBm") as instrument:
        assert Flag.PICK_UP.raised(instrument.read().flags).all()
        assert "cannot be zeroed" in instrument.status["zero_fault"]
        assert "cannot be zeroed" in " ".join(Terminal(board_of(instrument)).run("read").split())
        board_of(instrument).hardware.transmitter = None
        assert not instrument.read().flags.any()
        assert instrument.status["zero_fault"] is None


def test_a_manual_source_cannot_be_chopped():
    with connect("sim,source=manual") as instrument, pytest.raises(InstrumentError, match="manual"):
        instrument.read(chop=True)


def test_the_terminal_says_what_to_set_and_that_cures_it():
    with connect("sim:antenna,pickup=-20dBm,frequency_hz=2.4GHz") as instrument:
        instrument.upload(sim_calibration())
        terminal = Terminal(board_of(instrument))
        assert "WARNING: pick-up: a transmitter gets in; 'set chop on'" in terminal.run("read")
        terminal.run("set chop on")
        assert "WARNING" not in terminal.run("read")
        sample = next(instrument.stream(data="gamma"))
    assert (sample.gamma, sample.flags) == (pytest.approx(true_gamma(2.4e9), abs=0.005), 0)


def test_the_command_says_when_to_chop(cli):
    save_calibration("cal.json", sim_calibration())
    words = ("measure", "--cal", "cal.json", "--sweep", "2.4GHz", "--port", "sim,pickup=-20dBm")
    assert "--chop" in cli(*words).succeeded().err
    assert cli(*words, "--chop").succeeded().err == ""
    cli(*words[:-1], "sim,pickup=40dBm").refused("at most 10 dBm")
