"""An open, a short and a load, with cables and pads whose reflections are not known."""

import numpy as np
import pytest

from sixport import CalibrationError, Flag, SixportWarning, calibrate, fit_detector
from sixport.standards.presets import ideal
from sixport_sim import Bench
from tests.reflectometer import simulated
from tests.reflectometer import synthetic as syn

F = syn.sweep(24)
LOADS = list(syn.good_kit(F).values())[3:]
DUTS = syn.random_loads(np.random.default_rng(5), 8)


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["reference", "hybrid"])
def test_the_error_is_less_than_twice_a_known_kits(preset):
    bench = Bench(preset, noise_v=3e-6)
    detector = fit_detector(*bench.diode_table())
    known, *_ = simulated.errors(calibrate(simulated.read_kit(bench), detector), bench)
    error, u, trusted = simulated.errors(
        calibrate(simulated.read_kit(bench, "sol"), detector), bench
    )
    assert np.median(error) < 2 * np.median(known)
    assert np.quantile(error, 0.9) < 2 * np.quantile(known, 0.9)
    assert trusted.mean() > 0.95
    assert np.mean(error < 2 * u) > 0.9


def test_the_unknown_loads_are_found():
    calibration = calibrate(syn.open_short_load(syn.hybrid(F), LOADS))
    np.testing.assert_allclose(calibration.reflections[:, 3:], np.column_stack(LOADS), atol=0.005)


def test_one_frequency_is_solved_by_itself():
    board, loads = syn.hybrid(F[8:9]), [gamma[8:9] for gamma in LOADS]
    error, _, trusted = syn.errors(calibrate(syn.open_short_load(board, loads)), board, DUTS)
    assert trusted.all()
    assert error.max() < 0.01


def test_loads_that_follow_no_curve_are_not_smoothed():
    board, rng = syn.hybrid(F), np.random.default_rng(2)
    loads = [LOADS[0], *(syn.random_loads(rng, F.size) for _ in range(4))]
    error, u, trusted = syn.errors(calibrate(syn.open_short_load(board, loads)), board, DUTS)
    assert trusted.mean() > 0.9
    assert np.all(error[trusted] < 5 * u[trusted])


def test_a_resonance_in_one_load_is_not_smoothed_away():
    board, loads = syn.hybrid(F), [*LOADS[:3], LOADS[3] * np.where(F[11] == F, 0.7, 1)]
    calibration = calibrate(syn.open_short_load(board, loads))
    assert calibration.reflections[11, -1] == pytest.approx(loads[3][11], abs=0.005)


def test_the_loads_overrule_a_hint_that_points_the_wrong_way():
    with pytest.warns(SixportWarning, match="hints point to the mirror image"):
        calibration = calibrate(syn.open_short_load(syn.hybrid(F), LOADS, hint=np.conj))
    assert calibration.trusted.all()
    np.testing.assert_allclose(calibration.reflections[:, 3:], np.column_stack(LOADS), atol=0.005)


def test_a_hint_on_the_mirror_settles_nothing():
    board, loads = syn.hybrid(F[8:10]), [gamma[8:10] for gamma in LOADS]
    calibration = calibrate(syn.open_short_load(board, loads, hint=lambda gamma: -1))
    assert Flag.MIRROR_AMBIGUITY.raised(calibration.flags).all()


@pytest.mark.filterwarnings("ignore::sixport.SixportWarning")
@pytest.mark.parametrize("seed", range(6))
def test_delays_that_are_half_out_leave_each_point_right_or_flagged(seed):
    rng = np.random.default_rng(seed)
    low = rng.uniform(0.5e9, 3e9)
    hz = np.linspace(low, low * rng.uniform(1.05, 1.5), [1, 3, 8][seed % 3])
    ends, delays_ps = (
        [("short", 0), ("open", 0), ("short", 3), ("open", 3)],
        rng.uniform(30, 400, 4),
    )
    true, rough = (
        [ideal(f"load {k}", end, ps[k], pad, known=False) for k, (end, pad) in enumerate(ends)]
        for ps in (delays_ps, delays_ps * rng.uniform(0.5, 1.5, 4))
    )
    loads = [one.reflection(hz) for one in true]
    standards = syn.open_short_load(syn.hybrid(hz), loads)
    hinted = [one.measured(s.readings) for one, s in zip(rough, standards[3:], strict=True)]
    calibration = calibrate(standards[:3] + hinted)
    wrong = np.abs(calibration.reflections[:, 3:] - np.column_stack(loads)).max(axis=1) > 0.1
    assert not (wrong & calibration.trusted).any()


def test_a_load_with_gain_is_flagged():
    calibration = calibrate(syn.open_short_load(syn.hybrid(F[:6]), [1.2 * g[:6] for g in LOADS]))
    assert Flag.STANDARDS_DISAGREE.raised(calibration.flags).all()


def test_no_hint_is_refused():
    with pytest.raises(CalibrationError, match="give a rough hint"):
        calibrate(syn.open_short_load(syn.hybrid(F), LOADS, hint=lambda gamma: None))


def test_a_fourth_standard_needs_no_hint():
    board = syn.hybrid(F[:6])
    standards = syn.open_short_load(board, [g[:6] for g in LOADS[1:]], hint=lambda gamma: None)
    calibration = calibrate(standards + board.standards({"offset_short": LOADS[0][:6]}))
    error, _, trusted = syn.errors(calibration, board, DUTS)
    assert trusted.all()
    assert error.max() < 0.01
