"""Three to eight detectors, on the simulator's lines and hybrids."""

from dataclasses import replace

import numpy as np
import pytest

import sixport
from sixport import CalibrationError, Flag, InputError, Readings, calibrate, measure
from sixport.reflectometer import closed_form_reflection
from sixport.reflectometer.on_board import board_laws, for_board
from tests.reflectometer import foreign, simulated
from tests.reflectometer import synthetic as syn
from tests.reflectometer.foreign import DIODE, SWEEP_HZ, assert_honest, hybrids

BENCHES = {
    "five-port": lambda: hybrids(*[DIODE] * 3, reference=False, unit=1),
    "seven taps": lambda: foreign.taps(7, unit=2),
    "eight hybrids": lambda: hybrids(*[DIODE] * 8, unit=3),
}


@pytest.fixture(scope="module", params=BENCHES)
def case(request):
    bench = BENCHES[request.param]()
    return bench, foreign.read_kit(bench), sixport.fit_detector(*foreign.table(bench, 24))


@pytest.mark.parametrize("method", ["refined", "linear", "five-standard"])
def test_every_method_is_right_and_honest(case, method):
    bench, standards, detector = case
    if method == "five-standard":
        standards = [standards[k] for k in (0, 1, 2, 3, 6)]
    calibration = calibrate(standards, detector, method=method)
    assert_honest(calibration, bench, 0.004 if method == "five-standard" else 0.0015, 0.85)


def test_it_interpolates_draws_and_is_stored(case, tmp_path):
    bench, standards, detector = case
    sixport.save(tmp_path / "cal.json", calibrate(standards, detector))
    calibration = sixport.load(tmp_path / "cal.json")
    sixport.save(tmp_path / "load.csv", foreign.read(bench, 0.5j, SWEEP_HZ[:-1] + 5e7))
    result = measure(calibration, sixport.load(tmp_path / "load.csv"))
    assert result.trusted.all()
    assert np.all(np.abs(result.gamma - 0.5j) < 3 * result.uncertainty)
    np.testing.assert_allclose(np.abs(result.circles[0] - 0.5j), result.circles[1], rtol=0.02)
    np.testing.assert_allclose(
        1 / calibration.q_points, 1 / bench.response(SWEEP_HZ).q_points, 0, 0.02
    )


def test_the_laws_are_found_with_no_meter_and_unknown_loads_serve():
    bench = foreign.taps(6)
    loads = [
        [simulated.read(bench, load, level, SWEEP_HZ) for level in (6, 3, 0, -4)]
        for load in ("short", "open", "cable_open")
    ]
    calibration = calibrate(foreign.read_kit(bench, "sol"), sixport.find_detector(loads))
    assert_honest(calibration, bench, 0.001)


def three_q_points(q):
    return syn.SixPort(SWEEP_HZ, np.ones((SWEEP_HZ.size, 3)), -np.tile(q, (SWEEP_HZ.size, 1)))


def test_three_detectors_take_the_passive_root_and_flag_two_that_are():
    # These q-points lie on the line Re Γ = 0.5, so 0.2 has the mirror image 0.8, and −0.5 has 1.5.
    board = three_q_points(0.5 + np.array([-1.5j, 0.2j, 2j]))
    calibration = calibrate(board.standards(syn.good_kit(SWEEP_HZ)))
    passive, either = (measure(calibration, board.read(gamma)) for gamma in (-0.5, 0.2))
    assert passive.trusted.all()
    np.testing.assert_allclose(passive.gamma, -0.5, atol=0.02)
    assert Flag.MIRROR_AMBIGUITY.raised(either.flags).all()
    assert not measure(calibration, board.read(-0.5), active=True).trusted.any()
    bare = closed_form_reflection(calibration.matrix[0], board.read(-0.5).values[:4])
    np.testing.assert_allclose(bare, -0.5, atol=0.03)


def test_spare_detectors_raise_no_false_misfit_and_catch_a_true_one():
    many = 2e9 + np.arange(400)
    board = syn.line(many, np.linspace(30, 330, 8), np.linspace(1.2, 3, 8))
    calibration = calibrate(board.standards(syn.good_kit(many)))
    result = measure(calibration, board.read(0.4j))
    assert result.trusted.all()
    assert result.uncertainty.mean() == pytest.approx(result.gamma.std(), rel=0.15)
    assert not measure(calibration, board.read(0.4j, 1 + 0.2 * np.eye(8)[5])).trusted.any()


def test_readings_that_are_divided_by_the_reference_calibrate():
    board = syn.hybrid(SWEEP_HZ)

    def divided(readings):
        return replace(readings, values=readings.values / readings.values[:, :1])

    standards = board.standards(syn.good_kit(SWEEP_HZ))
    calibration = calibrate([replace(s, readings=divided(s.readings)) for s in standards])
    result = measure(calibration, divided(board.read(0.4j)))
    assert result.trusted.all()
    assert np.all(np.abs(result.gamma - 0.4j) < 3 * result.uncertainty)
    assert result.uncertainty.max() < 0.002


def test_q_points_on_one_circle_blame_the_junction_and_not_the_kit():
    bench = hybrids(*[DIODE] * 4, reference=False)
    detector = sixport.fit_detector(*foreign.table(bench, 24))
    calibration = calibrate(foreign.read_kit(bench, "sol"), detector)
    assert set(calibration.flag_words) == {"needs five standards"}
    assert "this junction needs five known standards" in calibration.causes[0]
    assert_honest(calibrate(foreign.read_kit(bench), detector), bench, 0.0015)


def test_loads_on_one_circle_still_blame_the_kit():
    loads = [0.3, -0.6, 0.8 + 1e-3j, -0.2]
    calibration = calibrate(syn.open_short_load(syn.hybrid(SWEEP_HZ[:3]), loads))
    assert not calibration.trusted.any()
    assert not Flag.NEEDS_FIVE_STANDARDS.raised(calibration.flags).any()


def test_counts_that_do_not_agree_are_refused(case):
    _, standards, detector = case
    calibration, four = calibrate(standards, detector), sixport.Detector.preset("1990")
    other = Readings(SWEEP_HZ, np.ones((SWEEP_HZ.size, 4)), "V")
    for slip, words in [
        (lambda: measure(calibration, other), "and the readings of 4"),
        (lambda: calibrate(standards, four), "and the diode laws of 4"),
        (
            lambda: calibrate([*standards[1:], replace(standards[0], readings=other)]),
            "same columns",
        ),
        (lambda: board_laws(detector), "a board has four detectors"),
        (lambda: for_board(calibration), "a board has four detectors"),
    ]:
        with pytest.raises(InputError, match=words):
            slip()


def test_three_detectors_refuse_unknown_loads_and_two_or_nine_are_refused():
    with pytest.raises(CalibrationError, match="needs five known standards"):
        calibrate(syn.open_short_load(three_q_points([2, 2j, -2]), [0.5j, -0.3j, 0.7, 1j]))
    for count in (2, 9):
        with pytest.raises(InputError, match="3 to 8 detectors"):
            Readings(1e9, np.ones(count))


@pytest.mark.slow
@pytest.mark.parametrize("detectors", [3, 5, 8])
def test_random_junctions_are_never_silently_wrong(detectors):
    figures = []
    for seed in range(20):
        board, kit, loads = syn.random_case(seed, detectors=detectors)
        figures.append(syn.errors(calibrate(board.standards(kit)), board, loads))
    error, u, trusted = (np.concatenate(part, axis=None) for part in zip(*figures, strict=True))
    assert not np.any(trusted & ~(error <= np.maximum(0.02, 5 * u)))
    assert trusted.mean() > (0.3 if detectors == 3 else 0.8)
    assert np.mean(error[trusted] < 2 * u[trusted]) > 0.93
