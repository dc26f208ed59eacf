"""The stated covariance against Monte Carlo. Each frequency of a constant junction is one trial.

Nothing drifts here, so the trials that must match closely leave drift out of the error bar.
"""

import numpy as np
import pytest

from sixport import Readings, Standard, calibrate, fit_detector, measure
from sixport_sim import Bench
from tests.reflectometer import simulated
from tests.reflectometer import synthetic as syn

TRIALS = 1500
F = 1.7e9 + np.arange(TRIALS)
GAMMA = 0.5 - 0.4j


def assert_matches(stated, values, wider):
    """The stated variance over the true one, in the best and the worst direction."""
    ratios = np.linalg.eigvals(
        stated.mean(axis=0) @ np.linalg.inv(np.cov(values.real, values.imag))
    )
    assert 0.88 < ratios.min() <= ratios.max() < 1 + wider


@pytest.mark.slow
@pytest.mark.parametrize("board", [syn.hybrid, syn.padded_line])
@pytest.mark.parametrize("method", ["refined", "linear"])
@pytest.mark.parametrize("doubt", [0.0, 0.005], ids=["noise", "standards"])
def test_the_covariance_is_the_scatter(board, method, doubt):
    board, rng = board(F), np.random.default_rng(1)
    standards = []
    for name, gamma in syn.good_kit(F).items():
        error = rng.normal(0, doubt / np.sqrt(2), (TRIALS, 2)) @ [1, 1j]
        standards.append(Standard(name, board.read(gamma + error), gamma, doubt))
    result = measure(calibrate(standards, method=method), board.read(GAMMA), drift=False)
    assert result.trusted.mean() > 0.99
    # The closed form's bar is the refined one plus their gap, which errs on the wide side.
    wider = 0.25 if method == "linear" else 0.12
    assert_matches(result.covariance, result.gamma, wider)
    assert_matches(result.impedance_covariance, result.impedance, wider)
    assert abs(result.gamma.mean() - GAMMA) < 0.2 * result.uncertainty.mean()


def test_with_no_repeated_samples_the_noise_comes_from_the_residuals():
    board = syn.hybrid(F, samples=1)
    result = measure(calibrate(board.standards(syn.good_kit(F))), board.read(GAMMA))
    assert result.trusted.mean() > 0.99
    assert 0.8 < result.uncertainty.mean() / result.gamma.std() < 1.5


def test_a_noisier_measurement_gets_a_wider_bar_than_its_calibration_had():
    calibration = calibrate(syn.hybrid(F, noise=2e-4).standards(syn.good_kit(F)))
    result = measure(calibration, syn.hybrid(F, noise=1e-3).read(GAMMA))
    assert 0.8 < result.uncertainty.mean() / result.gamma.std() < 1.5


@pytest.mark.slow
def test_a_rough_diode_table_shows_in_the_error_bars():
    bench, rng = Bench("reference"), np.random.default_rng(4)
    power, volts = bench.diode_table()
    standards, figures = simulated.read_kit(bench), []
    for _ in range(3):
        rough = fit_detector(power, volts * rng.normal(1, 0.005, volts.shape))
        figures.append(simulated.errors(calibrate(standards, rough), bench, drift=False))
    error, u, _ = np.concatenate(figures, axis=1)
    exact, *_ = simulated.errors(calibrate(standards, fit_detector(power, volts)), bench)
    assert np.median(error) > 10 * np.median(exact)
    assert np.mean(error < 2 * u) > 0.9
    assert np.median(error / u) > 0.35


def test_more_samples_narrow_the_bar():
    few = F[:50]
    calibration = calibrate(syn.hybrid(few, samples=400).standards(syn.good_kit(few)))
    many = syn.hybrid(few, samples=16).read(GAMMA)
    one = Readings(many.frequency_hz[::16], many.values[::16])
    wide, narrow = (measure(calibration, x, drift=False).uncertainty for x in (one, many))
    assert np.median(wide / narrow) == pytest.approx(4, rel=0.1)
