"""Drift with no sensor, on boards that are written apart from the solver and on the simulator's."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sixport import Flag, InputError, calibrate, fit_detector, load_calibration, measure
from sixport_sim import Bench, LowPassBank, Source
from tests.reflectometer import simulated
from tests.reflectometer.field import WIDE, Board, antenna, cable, figures

NARROW = np.linspace(2.15e9, 2.25e9, 11)


@pytest.fixture(scope="module")
def calibration():
    return Board(rng=np.random.default_rng(1)).calibrated()


@pytest.fixture(scope="module")
def reference():
    bench = Bench(noise_v=3.8e-6)
    return calibrate(simulated.read_kit(bench), fit_detector(*bench.diode_table()))


def assert_good(figures, within):
    error, u, trusted = figures
    assert trusted.all()
    assert np.quantile(error, 0.95) < within
    assert np.mean(error < 2 * u) > 0.9
    assert np.median(u) < 2 * within


@pytest.mark.parametrize("kelvin", [-10, 3, 10])
def test_a_warm_board_measures_within_0_003(calibration, kelvin):
    board = Board(warmer_k=kelvin)
    assert_good(figures(calibration, board), 0.003)
    error, _, trusted = figures(calibration, board, drift=False)
    assert np.quantile(error, 0.95) > 0.003 * abs(kelvin)
    assert not trusted.any()


def test_it_says_how_much_warmer_the_board_is(calibration):
    result = measure(calibration, Board(warmer_k=6).read(antenna))
    assert result.drift.warmer_k == pytest.approx(6, abs=0.3)
    assert 0.5 < result.drift.uncertainty_k < 1.5  # laminates differ by more than the fit's scatter
    assert "the board is about 6 K warmer" in str(result.drift)
    assert "6 K warmer" in repr(result["1GHz":"2GHz"].renormalised(75))
    assert "4 K colder" in str(measure(calibration, Board(warmer_k=-4).read(cable)).drift)
    assert measure(calibration, Board().read(cable), drift=False).drift is None


def test_a_steady_board_loses_nothing(calibration):
    (error, u, _), (plain, plain_u, _) = (
        figures(calibration, Board(), drift=d) for d in (True, False)
    )
    assert np.median(error) < 1.05 * np.median(plain)
    assert np.median(u) < 1.15 * np.median(plain_u)
    assert not measure(calibration, Board().read(antenna)).drift.noticeable


@pytest.mark.parametrize(
    "other",
    [
        {"delay_per_k": 0},  # air lines
        {"delay_per_k": -60e-6, "volts_per_k": -0.005},  # PTFE, and amplifiers that fade
        {"volts_per_k": 0},  # compensated diodes
        {
            "taps_ps": (100,) * 4,
            "angles": (0, 2.1, 4.2, 0),
            "radii": (1.5, 1.5, 1.5, 50),
            "delay_per_k": 0,
        },
        {
            "taps_ps": (60, 130, 230, 280, 390, 480),
            "radii": (1.2, 1.4, 1.7, 2, 3, 5),
            "volts_per_k": -0.006,
        },
    ],
    ids=["coax", "ptfe", "compensated", "hybrid", "six detectors"],
)
def test_what_fr4_does_is_not_forced_on_another_junction(other):
    board = Board(**other)
    error, u, trusted = figures(board.calibrated(), replace(board, warmer_k=8))
    assert trusted.all()
    assert np.quantile(error, 0.95) < 0.002
    assert np.mean(error < 2 * u) > 0.9


def test_the_diodes_tell_the_temperature_of_a_junction_that_does_not_stretch():
    board = Board(delay_per_k=0)
    drift = measure(board.calibrated(), replace(board, warmer_k=8).read(antenna)).drift
    assert abs(drift.warmer_k - 8) < drift.uncertainty_k < 4


def test_a_narrow_sweep_cannot_vouch_for_itself_but_can_start_from_a_wide_one(calibration):
    board = Board(warmer_k=10)
    earlier = measure(calibration, board.read(cable)).drift
    for hertz in NARROW, 2.2e9:
        error, u, trusted = figures(calibration, board, hertz)
        assert np.all(error < 4 * u)
        assert not trusted[error > 0.01].any()
        assert_good(figures(calibration, board, hertz, drift=earlier), 0.002)
    assert not measure(calibration, board.read(antenna, NARROW)).drift.confirmed
    assert not figures(calibration, Board(), NARROW, drift=earlier)[2].any()  # it has cooled since


def test_a_narrow_calibration_allows_for_the_drift_that_it_glimpses_and_says_what_it_assumes():
    bench, hertz = Bench(noise_v=3.8e-6), np.linspace(863e6, 870e6, 11)
    narrow = calibrate(
        simulated.read_kit(bench, sweep_hz=hertz), fit_detector(*bench.diode_table())
    )

    def measured(load, **options):
        result = measure(narrow, simulated.read(bench, load, sweep_hz=hertz), **options)
        return result, np.abs(result.gamma - bench.true_reflection(hertz)) / result.uncertainty

    cold, _ = measured(0.6j)
    assert cold.trusted.all()
    assert cold.uncertainty.max() < 0.002
    assert "may hide drift; the error bars allow for 0." in repr(cold)
    bench.warm(10)
    warm, deviations = measured(0.6j)  # in which the causes of drift nearly cancel
    assert deviations.max() < 4
    assert "refresh the calibration" in str(warm.drift)
    told, deviations = measured("cable_open", drift=10)
    assert deviations.max() < 3
    assert "may hide" not in repr(told)


def test_three_detectors_say_that_they_cannot_tell_and_take_a_stated_range():
    board = Board(taps_ps=(100,) * 3, angles=(0, 2.1, 4.2), radii=(1.5,) * 3, volts_per_k=-0.006)
    three = board.calibrated()
    assert "three detectors cannot show drift" in str(measure(three, board.read(0.3)).drift)
    assert_good(figures(three, board), 0.001)
    error, u, _ = figures(three, replace(board, warmer_k=3), drift=3)
    assert np.mean(error < 2 * u) > 0.95
    assert np.median(error / u) > 0.3


@pytest.mark.parametrize(
    "fault", [{"harmonic": 0.1}, {"harmonic": 0.1, "warmer_k": 5}, {"gains": (1, 1.1, 1, 1)}]
)
def test_a_fault_that_is_not_drift_keeps_its_flag(calibration, fault):
    for load in antenna, cable, 0.5j:
        result = measure(calibration, Board(**fault).read(load))
        assert Flag.DOES_NOT_FIT_CALIBRATION.raised(result.flags).all()
        assert not result.drift.confirmed


def test_a_fault_in_one_band_flags_that_band_and_spoils_no_other(calibration):
    sound, faulty = (Board(warmer_k=8, harmonic=h).read(cable) for h in (0, 0.1))
    values = np.where(sound.frequency_hz[:, None] < WIDE[4], faulty.values, sound.values)
    result = measure(calibration, replace(sound, values=values))
    assert result.trusted[4:].all()
    assert not result.trusted[:4].any()
    assert np.abs(result.gamma - cable(WIDE))[4:].max() < 0.003


def test_drift_between_the_standards_is_found_and_taken_out():
    board = Board()
    standards = board.standards(warming_k=6)
    steadied = board.calibrated(warming_k=6)
    found, true = (np.delete(x, 2) for x in (steadied.warmer_k, np.linspace(-3, 3, 7)))  # no match
    np.testing.assert_allclose(found - found.mean(), true - true.mean(), atol=0.3)
    assert_good(figures(steadied, board), 0.001)
    plain = calibrate(standards, steadied.detector, drift=False)
    assert plain.warmer_k == ()
    assert np.quantile(figures(plain, board)[0], 0.95) > 0.004


@pytest.mark.parametrize("kelvin", [-10, 10])
def test_on_the_simulated_reference_board(reference, kelvin):
    bench = Bench(noise_v=3.8e-6, seed=1)
    bench.warm(kelvin)
    rows = []
    for load in "antenna", "cable_open", "offset_short", "padded_open":
        result = measure(reference, simulated.read(bench, load))
        error = np.abs(result.gamma - bench.true_reflection(result.frequency_hz))
        rows.append((error, result.uncertainty, result.trusted))
        assert result.drift.warmer_k == pytest.approx(kelvin, abs=1)
    assert_good(map(np.array, zip(*rows, strict=True)), 0.003)


def test_a_hand_on_the_jack_is_named_and_taken_out(reference):
    bench = Bench(noise_v=3.8e-6, seed=1)
    bench.warm(1, detector=1)
    readings, truth = simulated.read(bench, "antenna"), bench.true_reflection(simulated.SWEEP_HZ)
    tracked, plain = (measure(reference, readings, drift=drift) for drift in (True, False))
    assert np.quantile(np.abs(plain.gamma - truth), 0.95) > 0.003
    assert np.quantile(np.abs(tracked.gamma - truth), 0.95) < 0.0015
    assert "detector 1 reads 0." in str(tracked.drift)


@pytest.mark.filterwarnings("ignore:detector 2")
def test_a_detector_keeps_its_number_when_another_has_died():
    board = Board(taps_ps=(60, 130, 230, 280, 480), radii=(1.3, 1.5, 1.7, 2, 5), volts_per_k=0.006)
    five, board.gains = board.calibrated(), (1, 0, 1, 1.012, 1)
    assert "detector 4 reads 1." in str(measure(five, board.read(antenna)).drift)


def test_a_missing_filter_is_not_taken_for_drift(reference):
    bench = Bench(noise_v=3.8e-6, source=Source(filters=None))
    for load in "antenna", "match":
        assert not measure(reference, simulated.read(bench, load)).trusted.any()


@pytest.mark.parametrize("load", ["match", 0.6j])
def test_a_harmonic_is_not_fitted_by_a_large_drift_that_hardly_shows(reference, load):
    bench = Bench(noise_v=3.8e-6, source=Source(filters=LowPassBank(floor_db=15)))
    readings = simulated.read(bench, load, sweep_hz=simulated.SWEEP_HZ[simulated.SWEEP_HZ > 2.3e9])
    tracked, plain = (measure(reference, readings, drift=drift) for drift in (True, False))
    assert not plain.trusted.all()
    assert not tracked.trusted[~plain.trusted].any()


def test_a_calibration_from_the_first_release_tracks_drift_too():
    old = load_calibration(Path(__file__).parents[1] / "samples" / "sixport-calibration-v1.json")
    assert measure(old, old.standards[0].readings).drift is not None


def test_a_long_sweep_is_corrected_by_the_drift_of_a_sample(calibration):
    hertz = np.linspace(WIDE[0], WIDE[-1], 1500)
    assert_good(figures(calibration, Board(warmer_k=7, samples=2), hertz, [cable]), 0.002)


@pytest.mark.parametrize("wrong", ["yes", -1, 100, np.nan, None])
def test_a_drift_that_means_nothing_is_refused(calibration, wrong):
    with pytest.raises(InputError, match="drift is True, False"):
        measure(calibration, Board().read(0.1), drift=wrong)
