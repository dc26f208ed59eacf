"""Negative diodes, pedestals and logarithmic amplifiers, each recognised from its table."""

from dataclasses import replace

import numpy as np
import pytest

import sixport
from sixport import DiodeLaw, Flag, InputError, LogLaw, Readings, calibrate, fit_detector, measure
from sixport.reflectometer.on_board import board_laws
from sixport_sim import DetectorCircuit
from tests.reflectometer import foreign, simulated
from tests.reflectometer.foreign import DIODE, FALLING, NEGATIVE, RISING, assert_honest, hybrids

MIXED = (DIODE, NEGATIVE, FALLING, RISING, DetectorCircuit(pedestal_v=-0.4))


def table(circuits, low_dbm, rows, noise=0.0):
    """Power, and the volts of a meter whose power is off by `noise` in each row."""
    dbm, rng = np.linspace(low_dbm, -3, rows), np.random.default_rng(0)
    volts = [each.volts(dbm + rng.normal(0, 4.34 * noise, rows), 1e9) for each in circuits]
    return 1e-3 * 10 ** (dbm / 10), np.column_stack(volts)


@pytest.fixture(scope="module")
def mixed():
    bench = hybrids(*MIXED, unit=4)
    return bench, foreign.calibrated(bench)


def test_each_kind_is_recognised_and_they_serve_together(mixed):
    bench, calibration = mixed
    laws = calibration.detector.laws
    assert [type(law) for law in laws] == [DiodeLaw, DiodeLaw, LogLaw, LogLaw, DiodeLaw]
    assert [law.polarity for law in laws] == [1, -1, -1, 1, 1]
    assert [laws[k].pedestal_v for k in (0, 1, 4)] == pytest.approx([0, 0.012, -0.4], abs=1e-7)
    assert_honest(calibration, bench, 0.0005)


def test_they_are_stored_whole_and_inverted(mixed, tmp_path):
    detector, volts = mixed[1].detector, mixed[0].clean_volts(2e9, np.linspace(-60, 12, 30))
    sixport.save(tmp_path / "laws.json", detector)
    again = sixport.load(tmp_path / "laws.json")
    np.testing.assert_array_equal(again.watts(volts), detector.watts(volts))
    np.testing.assert_allclose(again.volts(again.watts(volts)), volts, atol=1e-12)
    for law, column in zip(detector.laws, volts[15:].T, strict=True):
        change = (law.watts(column + 1e-9) - law.watts(column - 1e-9)) / 2e-9
        np.testing.assert_allclose(law.slope(column), change, rtol=1e-3)


@pytest.mark.parametrize(
    ("low_dbm", "rows", "noise"), [(-50, 8, 0), (-33, 8, 3e-3), (-50, 30, 1e-3)]
)
def test_the_laws_uncertainty_holds_between_the_rows(low_dbm, rows, noise):
    detector = fit_detector(*table(MIXED, low_dbm, rows, noise))
    power, volts = table(MIXED, low_dbm + 0.5, 200)
    for law, column in zip(detector.laws, volts.T, strict=True):
        error = law.watts(column) - power
        assert 0.1 < np.sqrt(np.mean((error / law.uncertainty_w(column)) ** 2)) < 2
        sparse_amplifier = isinstance(law, LogLaw) and rows == 8
        assert np.std(error / power) < (0.12 if sparse_amplifier else 0.006)


def test_eight_rows_of_a_logarithmic_detector_give_an_honest_result():
    bench = hybrids(*[FALLING] * 4, unit=2, noise_v=1e-4)
    error, u, trusted = simulated.errors(foreign.calibrated(bench, rows=8), bench, foreign.SWEEP_HZ)
    assert trusted.all()
    assert np.median(error) < 0.02
    assert np.all(error < 2 * u)


def test_laws_too_rough_to_use_are_blamed_and_not_the_kit(mixed):
    rough = [replace(law, uncertainty=np.array(0.15)) for law in mixed[1].detector.laws]
    calibration = calibrate(mixed[1].standards, sixport.Detector(rough))
    assert Flag.OUTSIDE_DIODE_TABLE.raised(calibration.flags).all()
    assert not Flag.WEAK_KIT.raised(calibration.flags).any()


def test_an_amplifiers_floor_and_compression_are_left_out_and_a_null_is_data():
    dbm = np.arange(-90.0, 20, 2)
    volts = FALLING.volts(dbm, 1e9)[:, None] + np.random.default_rng(0).normal(0, 2e-4, (55, 3))
    law = fit_detector(1e-3 * 10 ** (dbm / 10), volts).laws[0]
    assert 1e-10 < law.knots_w[0] < 1e-8 < 1e-3 < law.knots_w[-1] < 1e-2
    quiet, hot = np.array([FALLING.quiet_v]), volts[-1:, 0]
    assert law.watts(quiet) < 2 * law.uncertainty_w(quiet)
    assert (law.outside(quiet), law.outside(hot)) == (False, True)


def test_a_row_of_no_power_gives_the_pedestal_of_a_table_that_starts_high():
    power, volts = table([NEGATIVE] * 3, -12, 6, 3e-3)
    detector = fit_detector(np.append(0, power), np.vstack([[0.012] * 3, volts]))
    assert detector.laws[0].pedestal_v == pytest.approx(0.012, abs=3e-4)


def test_a_diode_with_a_threshold_gets_no_pedestal(shared):
    detector = fit_detector(*sixport.load_diode_table(shared / "reference/detector_7mhz.csv"))
    assert [law.pedestal_v for law in detector.laws] == [0] * 4


def test_negative_diodes_are_found_with_no_meter_and_saturate_downwards():
    bench = hybrids(*[DetectorCircuit(polarity=-1)] * 4)
    loads = [
        [simulated.read(bench, load, level, foreign.SWEEP_HZ) for level in (6, 3, 0, -4)]
        for load in ("short", "open", "cable_open")
    ]
    calibration = calibrate(foreign.read_kit(bench), sixport.find_detector(loads))
    assert_honest(calibration, bench, 0.0015)
    clean = foreign.read(bench, "open")
    clipped = np.maximum(clean.values, np.quantile(clean.values, 0.1))
    flags = measure(calibration, Readings(clean.frequency_hz, clipped, "V")).flags
    assert 0 < Flag.SATURATION.raised(flags).sum() < flags.size


def test_a_board_takes_a_diodes_shape_and_no_amplifier(mixed):
    detector = mixed[1].detector
    plain = board_laws(detector.of_detectors([0, 1, 4, 4]))[1]
    assert plain.watts(0.1) == pytest.approx(
        detector.laws[1].watts(detector.laws[1].pedestal_v - 0.1)
    )
    with pytest.raises(InputError, match="diodes only"):
        board_laws(detector.of_detectors([0, 1, 2, 4]))


@pytest.mark.parametrize(
    "slip",
    [
        lambda: LogLaw([1.0], [1e-3]),
        lambda: LogLaw([1.0, 0.5, 0.7], [1e-5, 1e-4, 1e-3]),
        lambda: LogLaw([1.0, 0.5], [0, 1e-3]),
        lambda: DiodeLaw([0.1, 1], [1e-3], [1], polarity=0),
        lambda: DiodeLaw([0.1, 1], [1e-3], [1], pedestal_v=np.nan),
    ],
)
def test_an_impossible_law_is_refused(slip):
    with pytest.raises(InputError):
        slip()
