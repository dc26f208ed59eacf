"""The fast sweep: how little it writes, that it still checks the lock, and what it costs."""

import numpy as np
import pytest

from sixport import Flag, connect, save_calibration
from tests.instrument.boards import new_board, sim_calibration
from tests.instrument.test_pick_up import SWEEP_HZ, calibration


def test_95_percent_of_its_errors_are_under_0_005_and_within_their_bars():
    errors, bars, chance = [], [], np.random.default_rng(1)
    with connect("sim") as instrument:
        for gamma in np.sqrt(chance.random(16)) * np.exp(2j * np.pi * chance.random(16)):
            instrument.bench.connect(gamma)
            result = instrument.measure(calibration(), fast=True)
            assert result.trusted.all()
            errors.append(np.abs(result.gamma - gamma))
            bars.append(result.uncertainty)
    assert np.shape(errors) == (16, len(SWEEP_HZ))
    assert np.quantile(errors, 0.95) < 0.005
    assert np.mean(np.array(errors) < 2 * np.array(bars)) > 0.92


def test_a_point_writes_only_what_changes_and_wastes_no_conversion():
    board = new_board()
    chips = board.hardware.synthesiser, board.hardware.converter
    with connect(board) as instrument:
        instrument.configure(auto_zero=False)
        instrument.read(samples=1)
        before = chips[0].writes, chips[1].conversions_read
        readings = instrument.sweep(np.linspace(2.4e9, 2.5e9, 21), fast=True)
    assert len(readings.values) == 21
    assert chips[0].writes - before[0] <= 6 + 2 * 20
    assert chips[1].conversions_read - before[1] == 21


def test_each_point_has_its_own_lock_check():
    board = new_board()
    chip = board.hardware.synthesiser
    locks = chip._locks
    chip._locks = lambda: locks() and chip._programmed_hz != 2.5e9
    with connect(board) as instrument:
        flags = instrument.sweep([2.4e9, 2.5e9, 2.6e9], fast=True).flags
    assert flags.tolist() == [0, Flag.SOURCE_UNLOCKED, 0]


def test_points_are_handed_over_as_they_arrive_and_kept_through_ctrl_c():
    seen = []

    def arrived(point):
        seen.append(point.frequency_hz.tolist())
        if len(seen) == 2:
            raise KeyboardInterrupt

    with connect("sim") as instrument, pytest.raises(KeyboardInterrupt) as caught:
        instrument.sweep([1e9, 3e9, 2e9], samples=2, arrived=arrived)
    assert seen == [[1e9, 1e9], [3e9, 3e9]]
    assert caught.value.readings.sweep_hz.tolist() == [1e9, 3e9]


def test_the_command_takes_one_sample_a_point(cli, tmp_path):
    save_calibration("cal.json", sim_calibration())
    words = ("measure", "--cal", "cal.json", "--port", "sim", "--fast")
    cli(*words, "--raw", "raw.csv").succeeded()
    assert len((tmp_path / "raw.csv").read_text().splitlines()) == 1 + 11
    cli(*words, "--samples", 4).refused("--samples has no use with --fast")
