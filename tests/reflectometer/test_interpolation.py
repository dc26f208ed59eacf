import numpy as np
import pytest

from sixport import CalibrationError, Flag, calibrate, fit_detector, measure
from sixport_sim import Bench
from tests.reflectometer import simulated
from tests.reflectometer import synthetic as syn

F = syn.sweep(21)
BETWEEN = (F[1:] + F[:-1]) / 2


@pytest.mark.parametrize("board", [syn.hybrid, syn.padded_line])
def test_between_frequencies_the_answer_holds_and_the_bar_is_wider(board):
    calibration = calibrate(board(F).standards(syn.good_kit(F)))
    on, off = (measure(calibration, board(f).read(0.6j)) for f in (F, BETWEEN))
    assert off.trusted.all()
    assert np.all(np.abs(off.gamma - 0.6j) < 3 * off.uncertainty)
    assert 1 < np.median(off.uncertainty) / np.median(on.uncertainty) < 2


@pytest.mark.slow
@pytest.mark.parametrize("points", [6, 12, 25, 60])
def test_no_grid_is_coarse_enough_to_give_a_silent_error(points):
    bench = Bench("reference", noise_v=3e-6)
    standards = simulated.read_kit(bench, sweep_hz=np.linspace(0.3e9, 4.4e9, points))
    calibration = calibrate(standards, fit_detector(*bench.diode_table()))
    error, u, trusted = simulated.errors(calibration, bench, np.linspace(0.31e9, 4.39e9, 37))
    assert np.all((error < 5 * u) | (trusted == 0))
    assert trusted.all() or points < 60


def test_two_far_frequencies_are_too_few():
    calibration = calibrate(syn.hybrid(F[::20]).standards(syn.good_kit(F[::20])))
    result = measure(calibration, syn.hybrid(F).read(0.6j))
    assert Flag.SPARSE_CALIBRATION.raised(result.flags[1:-1]).all()
    assert result.trusted[[0, -1]].all()


def test_a_flagged_frequency_flags_the_gaps_beside_it_and_spoils_no_others():
    standards = syn.hybrid(F).standards(syn.good_kit(F))
    standards[0].readings.values[40:44] = 0
    result = measure(calibrate(standards), syn.hybrid(BETWEEN).read(0.6j))
    assert np.flatnonzero(result.flags).tolist() == [9, 10]
    assert np.abs(result.gamma[result.trusted] - 0.6j).max() < 0.005


@pytest.mark.parametrize("frequency_hz", [0.99e9, 3.001e9])
def test_outside_the_band_is_refused(frequency_hz):
    calibration = calibrate(syn.hybrid(F).standards(syn.good_kit(F)))
    with pytest.raises(CalibrationError, match=r"outside the calibration \(1 GHz to 3 GHz\)"):
        measure(calibration, syn.hybrid(np.array([frequency_hz])).read(0))
