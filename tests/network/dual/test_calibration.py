import numpy as np
import pytest

from sixport.errors import CalibrationError, InputError
from sixport.network import DualReadings, NetworkFlag, Tolerances
from sixport.reflectometer import Flag, Readings
from sixport_sim.dual import SwitchedLines, band_pass, line, loads, transistor
from tests.network.dual.pairs import Meters

SWEEP = np.linspace(1.5e9, 2.5e9, 61)
FEW = SWEEP[::15]


def isolator(hz):
    return line(0.02)(hz) * [[1, 0.03], [0.9, 1]] + np.diag([0.1, -0.1j])


def backwards(hz):
    return transistor(hz)[..., ::-1, ::-1]


def bare_tee(hz):
    """A feed with no isolation at all, and badly matched outputs."""
    root = np.sqrt(0.5)
    return np.broadcast_to([[0, root, root], [root, -0.5, 0.5], [root, 0.5, -0.5]], (len(hz), 3, 3))


def relative_error(result, device):
    truth = device(result.frequency_hz)
    return (np.abs(result.s - truth) / np.maximum(np.abs(truth), 1)).max(axis=(1, 2))


@pytest.fixture(scope="module")
def meters():
    return Meters(SWEEP)


@pytest.fixture(scope="module")
def calibration(meters):
    return meters.calibrate()


@pytest.mark.parametrize("device", [transistor, backwards, isolator, band_pass(), loads(0.5j, 0)])
def test_any_two_port_is_recovered_with_honest_error_bars(meters, calibration, device):
    result = calibration.apply(meters.read(device))
    assert result.trusted.all()
    assert relative_error(result, device).max() < 0.01
    deviations = np.abs(result.s - device(SWEEP)) / result.uncertainty
    assert 0.55 < np.sqrt(np.mean(deviations**2)) < 1.2
    assert deviations.max() < 3.5


@pytest.mark.slow
@pytest.mark.parametrize("states", [3, 8])
def test_the_feed_s_mismatch_is_removed_exactly(states):
    switch = SwitchedLines((110e-12, 220e-12, 55e-12), isolation_db=12)
    meters = Meters(FEW, noise=1e-8, states=states, divider=bare_tee, switch=switch)
    result = meters.calibrate((0.003, 0.024, 0.04), plane="ends").apply(meters.read(transistor))
    assert relative_error(result, transistor).max() < 2e-5


def test_reciprocity_ties_s12_to_s21_and_is_checked(meters, calibration):
    readings = meters.read(band_pass())
    free, tied = (calibration.apply(readings, reciprocal=flag) for flag in (False, True))
    assert tied.s[:, 0, 1] == pytest.approx(tied.s[:, 1, 0])
    assert (tied.uncertainty[:, 0, 1] < free.uncertainty[:, 0, 1]).all()
    wrongly = calibration.apply(meters.read(isolator), reciprocal=True)
    assert NetworkFlag.PHASE_STATES_DISAGREE.raised(wrongly.flags).all()


def test_a_device_that_changes_between_states_is_flagged(meters, calibration):
    steady, other = meters.read(transistor), meters.read(lambda hz: 0.9 * transistor(hz))
    moved = DualReadings([*steady.port1[:3], other.port1[3]], [*steady.port2[:3], other.port2[3]])
    assert NetworkFlag.PHASE_STATES_DISAGREE.raised(calibration.apply(moved).flags).all()


def test_a_saturated_or_silent_point_is_flagged_alone(meters, calibration):
    readings = meters.read(transistor)
    sweep = readings.port2[1]
    saturated = Flag.SATURATION.where(sweep.frequency_hz == SWEEP[7])
    values = np.where((sweep.frequency_hz == SWEEP[30])[:, None], 0, sweep.values)
    readings.port2[1] = Readings(sweep.frequency_hz, values, "W", saturated)
    result = calibration.apply(readings)
    assert np.flatnonzero(result.flags).tolist() == [7, 30]
    assert relative_error(result, transistor)[result.trusted].max() < 0.01


def test_the_thru_again_cannot_stand_in_for_the_tee():
    meters = Meters(FEW)
    result = meters.calibrate(mismatch=line(0)).apply(meters.read(isolator))
    assert NetworkFlag.WEAK_MISMATCH.raised(result.flags).all()
    assert (np.abs(result.s - isolator(FEW)) < 3 * result.uncertainty).all()


def test_switched_lines_that_repeat_a_phase_are_flagged_there():
    meters = Meters(np.array([2e9, 3e9, 3.99e9, 4e9]))
    result = meters.calibrate((0, 0.015)).apply(meters.read(transistor))
    assert NetworkFlag.PHASE_STATES_ALIKE.raised(result.flags).tolist() == [0, 0, 1, 1]
    assert relative_error(result, transistor)[:2].max() < 0.02


def test_a_switch_that_does_not_move_is_named():
    with pytest.raises(CalibrationError, match="switch is powered"):
        Meters(FEW, switch=SwitchedLines(())).calibrate()


def test_gain_beyond_what_the_boards_resolve_is_flagged(meters, calibration):
    def amplifier(hz):
        return line(0.03)(hz) * [[1, 0.01], [100, 1]]

    assert not calibration.apply(meters.read(amplifier)).trusted.any()


def test_the_lines_permittivity_has_an_error_bar(calibration):
    deviations = (calibration.trl.eps_eff.real - 2.8) / calibration.trl.eps_eff_uncertainty
    assert 0.5 < np.sqrt(np.mean(deviations**2)) < 1.5


def test_the_kit_s_tolerances_join_the_budget():
    meters = Meters(FEW)
    calibration = meters.calibrate(tolerances=Tolerances(reflect_asymmetry=0.02))
    budget = calibration.budget(meters.read(transistor))
    assert list(budget.covariances) == ["the six-ports", "reflect asymmetry"]
    expected = 0.01 * np.abs(transistor(FEW)[:, 0, 0])
    assert budget.uncertainties["reflect asymmetry"][:, 0, 0] == pytest.approx(expected, rel=0.01)
    assert (budget.result.uncertainty[:, 0, 0] > expected).all()


def test_the_uncorrected_device_is_the_device_in_its_fixture(meters, calibration):
    result = calibration.uncorrected(meters.read(transistor))
    assert relative_error(result, meters.fixture.holding(transistor)).max() < 0.01


def test_readings_of_another_shape_are_refused(meters, calibration):
    with pytest.raises(CalibrationError, match="in 4 phase states, at the 61 points"):
        calibration.apply(meters.bare(transistor, 3))
    with pytest.raises(InputError, match="3 phase states or more"):
        calibration.apply(meters.bare(transistor, 2))
    with pytest.raises(InputError, match="pair's `sweep`"):
        calibration.apply(np.zeros(3))
