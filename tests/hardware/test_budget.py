"""The level budget, the filters and the accuracy prediction."""

from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from hardware.budget.__main__ import main
from hardware.budget.accuracy import AIM, Conditions, predict_accuracy
from hardware.budget.boards import manufacture, manufacture_filters
from hardware.budget.filters import deliveries
from hardware.budget.levels import FULL_SCALE_V, level_budget
from sixport_fw import bands, pins
from sixport_sim import FilterBoard, Source
from sixport_sim.line_file import PRESET_FOLDER
from tests.hardware.copper import HARDWARE
from tests.sim.lines import noise_gain, nominal

LINE = nominal("reference-esd")
HZ = np.linspace(144e6, 4.4e9, 64)


def assert_meets_both_aims(accuracy):
    assert AIM / 10 < accuracy.p95 <= AIM
    assert accuracy.between(0.3e9, 4.4e9).p95 <= 0.003
    assert accuracy.covered >= 0.95 and accuracy.trusted.mean() >= 0.95


def test_the_reference_board_meets_its_aims_10_k_from_its_calibration():
    assert_meets_both_aims(predict_accuracy(LINE, HZ, Conditions(drift_k=10), boards=3, loads=8))


@pytest.mark.slow
def test_and_so_do_many_boards():
    accuracy = predict_accuracy(LINE, HZ, Conditions(drift_k=10), boards=25, loads=16, seed=1)
    assert_meets_both_aims(accuracy)


def test_a_hand_that_warms_detector_1_costs_little_once_the_drift_is_fitted():
    hand = Conditions(drift_k=0, hand_k=1)
    fitted, unfitted = (
        predict_accuracy(LINE, HZ[::2], replace(hand, fit_drift=fit), boards=1, loads=8)
        for fit in (True, False)
    )
    assert unfitted.p95 > 0.004 and fitted.p95 < unfitted.p95 / 3
    assert fitted.covered >= 0.95 and fitted.trusted.mean() >= 0.95


def test_unfiltered_harmonics_ruin_it_and_are_flagged():
    unfiltered = Conditions(source=Source(filters=None), laws="nominal", drift_k=0)
    accuracy = predict_accuracy(LINE, HZ[2:26:4], unfiltered, boards=1, loads=6)
    assert accuracy.p95 > 10 * AIM
    assert not accuracy.trusted.any()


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
    levels = level_budget(LINE, HZ[::4])
    assert levels.most_v.max() < FULL_SCALE_V / 8  # even at a gain of 8
    assert levels.least_v.min() > 50 * Conditions().noise_v


def test_every_filter_board_within_tolerance_gives_enough_level_and_a_clean_tone():
    for band in deliveries(boards=60, seed=1):
        assert len(set(band.level_dbm[:, 0])) == 61
        assert band.level_dbm.min() > 0 and band.level_dbm.max() < 9.5
        assert band.harmonics_dbc.max() < -35


def test_the_firmwares_table_is_the_filter_boards_and_each_band_serves_all_that_it_claims():
    served = bands.served_hz({"filters": "board"})
    assert [top for _, top in served] == list(FilterBoard().edges_hz)
    assert len(served) == 2 ** len(pins.FILTER_SELECT)
    rng = np.random.default_rng(2)
    for _ in range(30):
        source = Source(filters=manufacture_filters(FilterBoard(), rng))
        tone, *harmonics = source.tones(np.array(float(served[0][0])), 0)[1]
        assert sum(harmonics) / tone < 10**-3.5


@pytest.mark.slow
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
    assert result.exit_code == 2 and "overlap 140 MHz to 4.4 GHz" in result.output


def test_the_report(tmp_path):
    words = ["--boards", "1", "--points", "32", "--plot", str(tmp_path / "error.png")]
    result = CliRunner().invoke(main, [*words, "--filter-plot", str(tmp_path / "gain.png")])
    assert result.exit_code == 0, result.output
    assert "| Into the load (dBm) |" in result.output and "| No filters |" in result.output
    docs = HARDWARE.parent / "docs"
    levels, filters, *_ = result.output.split("\n\n")
    assert levels in (docs / "hardware-budget.md").read_text("utf-8")
    assert filters in (docs / "filter-board.md").read_text("utf-8")
    assert all((tmp_path / name).stat().st_size > 10_000 for name in ("error.png", "gain.png"))
