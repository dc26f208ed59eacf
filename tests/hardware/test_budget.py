"""The level budget, the filters and the accuracy prediction."""

from dataclasses import replace

import numpy as np
import pytest
import skrf
from click.testing import CliRunner

import sixport
from hardware.budget.__main__ import main
from hardware.budget.accuracy import AIM, Conditions, predict_accuracy
from hardware.budget.boards import manufacture
from hardware.budget.filters import REJECTION_DB, band_filters
from hardware.budget.levels import FULL_SCALE_V, level_budget
from sixport_fw import pins
from sixport_sim import LowPassBank, Source
from sixport_sim.line_file import PRESET_FOLDER
from tests.hardware.copper import HARDWARE
from tests.sim.lines import noise_gain, nominal

LINE = nominal("reference-esd")
HZ = np.linspace(0.3e9, 4.4e9, 15)


def test_the_reference_board_meets_its_aim():
    accuracy = predict_accuracy(LINE, HZ, Conditions(), boards=5, loads=10, seed=1)
    assert AIM / 5 < accuracy.p95 <= AIM
    assert accuracy.trusted.mean() > 0.9


def test_unfiltered_harmonics_ruin_it_and_are_flagged():
    unfiltered = Conditions(source=Source(filters=None), laws="nominal")
    accuracy = predict_accuracy(LINE, HZ[:6], unfiltered, boards=1, loads=6)
    assert accuracy.p95 > 10 * AIM
    assert not accuracy.trusted.any()


def test_drift_costs_accuracy():
    steady, drifting = (
        predict_accuracy(LINE, HZ[::3], Conditions(drift_k=k), boards=1, loads=8) for k in (0, 5)
    )
    assert drifting.p95 > 3 * steady.p95


def test_no_board_within_tolerance_goes_blind():
    rng = np.random.default_rng(0)
    gains = [
        noise_gain(manufacture(LINE, rng), np.linspace(0.3e9, 4.4e9, 206), 3, 24).max()
        for _ in range(12)
    ]
    assert len(set(gains)) == 12
    assert max(gains) < 7


def test_the_levels_add_up():
    levels = level_budget(LINE, np.array([0.3e9]))
    taps_db = 4 * 20 * np.log10(1 + 25 / 660)
    by_hand_db = 6.4 + 2.05 + taps_db + 0.09 * 1.3  # the pads, the taps and the laminate
    assert levels.source_port_dbm - levels.test_port_dbm == pytest.approx(by_hand_db, abs=0.15)
    for k, detector in enumerate(LINE.detectors):
        on_its_own = detector.volts(levels.tap_dbm[0, k] + taps_db / 4, 0.3e9)
        assert levels.matched_v[0, k] == pytest.approx(on_its_own, rel=0.01)


def test_every_passive_load_fits_the_converter():
    levels = level_budget(LINE, HZ)
    assert levels.most_v.max() < FULL_SCALE_V / 8  # even at a gain of 8
    assert levels.least_v.min() > 50 * Conditions().noise_v


@pytest.mark.parametrize("number", range(6))
def test_each_ladder_is_the_filter_that_is_simulated(number):
    bank = LowPassBank()
    band = band_filters(bank)[number]
    hz = np.append(np.linspace(band.low_hz, band.high_hz, 20), 2 * band.low_hz)
    medium = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(hz, unit="Hz"))
    parts = [
        (medium.inductor if k % 2 else medium.shunt_capacitor)(value)
        for k, value in enumerate(band.ladder)
    ]
    passed = np.abs(skrf.network.cascade_list(parts).s[:, 1, 0]) ** 2
    ideal = replace(bank, loss_db=0.0, floor_db=200.0)
    assert passed == pytest.approx(ideal.gain(hz, number)[:, 0], rel=1e-6)
    assert band.loss_db(hz) == pytest.approx(-10 * np.log10(passed), abs=1e-6)


@pytest.mark.parametrize("band", band_filters(LowPassBank()), ids=range(6))
def test_each_ladder_meets_the_specification_in_stock_values(band):
    built = band.in_stock_values()
    assert built.loss_db(np.linspace(band.low_hz, band.high_hz, 50)).max() < 2
    assert built.loss_db(np.linspace(2 * band.low_hz, 5 * band.high_hz, 200)).min() > REJECTION_DB


def test_the_firmware_switches_at_the_filters_edges():
    with sixport.connect("sim") as instrument:
        defaults = instrument.settings
    assert list(defaults["bands_hz"]) == list(LowPassBank().edges_hz)
    assert len(defaults["bands_hz"]) <= 2 ** len(pins.FILTER_SELECT)
    assert defaults["level_dbm"] == Conditions().level_dbm


def test_a_miss_is_said_and_exits_1(tmp_path):
    noisy = (PRESET_FOLDER / "reference.toml").read_text().replace("= 560.0", "= 2000.0")
    (tmp_path / "weak.toml").write_text(noisy)
    words = ["weekend", "--line", str(tmp_path / "weak.toml"), "--boards", "1", "--points", "12"]
    result = CliRunner().invoke(main, words)
    assert result.exit_code == 1 and "misses the aim" in result.output, result.output


def test_a_line_outside_the_sources_range_is_refused(tmp_path):
    text = (PRESET_FOLDER / "reference.toml").read_text()
    (tmp_path / "high.toml").write_text(text.replace("[144000000.0, 4400000000.0]", "[5e9, 6e9]"))
    result = CliRunner().invoke(main, ["--line", str(tmp_path / "high.toml")])
    assert result.exit_code == 2 and "overlap 300 MHz to 4.4 GHz" in result.output


def test_the_report(tmp_path):
    words = ["--boards", "1", "--points", "12", "--plot", str(tmp_path / "error.png")]
    result = CliRunner().invoke(main, words)
    assert result.exit_code == 0, result.output
    assert "| Into the load (dBm) |" in result.output and "| No filters |" in result.output
    page = (HARDWARE.parent / "docs" / "hardware-budget.md").read_text("utf-8")
    levels, filters, *_ = result.output.split("\n\n")
    assert levels in page and filters in page
    assert (tmp_path / "error.png").stat().st_size > 10_000
