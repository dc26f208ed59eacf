"""Each term of the error bar, and each way that a flag arrives, in a case where it alone counts."""

from dataclasses import replace

import numpy as np
import pytest

from sixport import Detector, DiodeLaw, Flag, Readings, Standard, calibrate, measure
from sixport.reflectometer.calibration.evidence import Fit
from sixport.reflectometer.calibration.refine import keep_best
from sixport.reflectometer.detector.law import raised
from sixport.reflectometer.noise import Noise, weigh
from sixport.reflectometer.samples import gather
from tests.reflectometer import synthetic as syn

F = syn.sweep(60)
SQUARE_LAW = Detector([DiodeLaw([1e-4, 1.0], [1e-3], [1.0])] * 4)


def calibrated(board, **options):
    return calibrate(board.standards(syn.good_kit(board.frequency_hz)), **options)


def in_volts(readings, step_v=1e-12):
    volts = np.round(SQUARE_LAW.volts(readings.values) / step_v) * step_v
    return Readings(readings.frequency_hz, volts, "V", readings.flags)


def calibrated_in_volts(board, step_v=1e-12):
    standards = board.standards(syn.good_kit(board.frequency_hz))
    standards = [replace(s, readings=in_volts(s.readings, step_v)) for s in standards]
    return calibrate(standards, SQUARE_LAW)


def share_within_2u(result, truth):
    return np.mean(np.abs(result.gamma - truth) < 2 * result.uncertainty)


@pytest.mark.parametrize("share", [1.0, 0.1], ids=["whole sweep", "a few points"])
def test_a_misfit_too_slight_to_flag_widens_the_bar(share):
    board = syn.hybrid(F, noise=2e-5)
    calibration, moved = calibrated(board), np.arange(F.size) < share * F.size
    gains = 1 + moved[:, None] * np.array([0, 5e-4, 0, 0])
    clean, result = (measure(calibration, board.read(0.3, g)) for g in (1.0, gains))
    assert result.trusted.all()
    assert np.median(np.abs(result.gamma - 0.3)[moved] / clean.uncertainty[moved]) > 5
    assert share_within_2u(result[moved], 0.3) > 0.8


def test_a_misfit_at_most_points_flags_those_where_it_hides():
    board = syn.hybrid(F)
    gains = 1 + (np.arange(F.size) > 10)[:, None] * np.array([0, 0.03, 0, 0])
    result = measure(calibrated(board), board.read(0.3, gains))
    assert Flag.DOES_NOT_FIT_CALIBRATION.raised(result.flags).all()


def test_a_second_root_too_near_to_flag_is_inside_the_bar():
    board = syn.line(F, (40, 75, 130, 160), noise=3e-6)
    gamma = 1.007 * np.exp(1j * np.linspace(0, 6, F.size))
    result = measure(calibrated(board), board.read(gamma), active=True)
    took_the_mirror = result.trusted & (np.abs(result.gamma) < 1)
    assert took_the_mirror.sum() > 10
    assert np.all(
        np.abs(result.gamma - gamma)[took_the_mirror] < 3 * result.uncertainty[took_the_mirror]
    )


@pytest.mark.parametrize(("gap", "ambiguous"), [(0.003, False), (0.3, True)])
def test_a_rival_calibration_that_fits_as_well_is_inside_the_bar_or_flagged(gap, ambiguous):
    vectors = calibrated(syn.hybrid(F[:1]))._junction.vectors.repeat(2, axis=0)
    vectors[1, 2] *= 1 + gap
    fits = Fit(vectors, np.zeros((2, 12, 12)), *np.zeros((5, 2)), *np.zeros((2, 2), dtype=bool))
    best = keep_best(fits, np.array([0, 0]), np.array([10.0, 12.0]))
    assert best.ambiguous.tolist() == [ambiguous]
    apart = np.abs(vectors[1] - vectors[0]).ravel()
    assert np.all(apart <= 3.01 * np.sqrt(best.covariance[0].diagonal()))


def test_the_boards_flags_survive_the_diode_law():
    board = syn.hybrid(F)
    readings = in_volts(board.read(0.3))
    readings = replace(readings, flags=Flag.SOURCE_UNLOCKED.where(readings.frequency_hz == F[1]))
    result = measure(calibrated_in_volts(board), readings)
    assert result.flag_words[:3] == ["", "source unlocked", ""]


def test_a_flag_on_a_standards_reading_reaches_every_measurement_there():
    board = syn.hybrid(F)
    first, *rest = board.standards(syn.good_kit(F))
    flags = Flag.SOURCE_UNLOCKED.where(first.readings.frequency_hz == F[1])
    calibration = calibrate([replace(first, readings=replace(first.readings, flags=flags)), *rest])
    assert measure(calibration, board.read(0.3)).flag_words[:3] == ["", "source unlocked", ""]


def test_errors_that_repeats_hide_in_the_standards_are_expected_of_the_load_too():
    many = 1.7e9 + np.arange(300)
    board, rng = syn.hybrid(many, noise=1e-5), np.random.default_rng(0)

    def read(gamma):
        return board.read(gamma, gains=rng.normal(1, 5e-4, (many.size, 4)))

    kit = {f"{name}{k}": gamma for name, gamma in syn.good_kit(many).items() for k in range(3)}
    calibration = calibrate([Standard(name, read(gamma), gamma) for name, gamma in kit.items()])
    # This load happens to fit, so its own residual cannot reveal the error.
    lucky = measure(calibration, board.read(0.3))
    scatter = measure(calibration, read(0.3)).gamma.std()
    assert 0.7 < np.median(lucky.uncertainty) / scatter < 1.4


def test_a_coarse_quiet_converter_leaves_its_rounding_in_the_bar():
    board, step_v = syn.hybrid(F, noise=1e-7, samples=16), 3e-5
    calibration = calibrated_in_volts(board, step_v)
    gamma = syn.random_loads(np.random.default_rng(0), F.size)
    result = measure(calibration, in_volts(board.read(gamma), step_v))
    assert share_within_2u(result, gamma) > 0.9
    exact = board.read(gamma)
    rounded = gather(in_volts(exact, step_v), SQUARE_LAW)
    variance = weigh(rounded, Noise(step=step_v))[0]  # with no misfit to make up for it
    assert np.mean((rounded.power - exact.values[::16]) ** 2 / variance) == pytest.approx(1, 0.2)


def test_an_answer_too_vague_to_use_is_flagged():
    calibration = calibrated(syn.hybrid(F))
    faint = syn.hybrid(F, samples=1).read(0.3)
    noise = calibration._noise.floor
    result = measure(
        calibration, replace(faint, values=faint.values * 12 * noise / faint.values.max())
    )
    assert np.all(result.uncertainty > 0.06), result.uncertainty
    assert not result.trusted.any()


def test_a_law_grows_less_certain_beyond_its_table():
    law = DiodeLaw([1e-3, 1.0], [1e-3], [1.0], uncertainty=1e-5)
    volts = np.array([1.0, 1.09])
    assert not law.outside(volts).any()
    at_top, beyond = law.uncertainty_w(volts) / law.watts(volts)
    assert at_top == pytest.approx(1e-5)
    assert beyond > 5e-4


def test_an_unsettled_exponent_stays_in_the_laws_uncertainty():
    law = raised(SQUARE_LAW, 1.0, 0.01).laws[0]
    assert law.uncertainty[0] > 0.01  # this far from a typical power, 1% of exponent is 8%
