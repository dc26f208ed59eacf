"""The errors that a sweep shares must not average away, and its noise must."""

from dataclasses import replace

import numpy as np
import pytest

from sixport import calibrate, fit_detector, measure
from sixport.core.covariance import covariance_of_modes
from sixport.reflectometer.measurement.shared import MOST_MODES
from tests.reflectometer import synthetic as syn
from tests.reflectometer.field import Board, diode_volts, laws

GRID = np.linspace(1.9e9, 2.1e9, 5)
FINE = np.linspace(1.96e9, 1.99e9, 60)
LOAD = 0.4 - 0.3j


def exact(board, rng):
    return board.calibrated(GRID)


def wrong_definitions(board, rng):
    standards = [
        replace(s, gamma=s.gamma + rng.normal(0, 0.003 / 2**0.5, 2) @ [1, 1j], uncertainty=0.003)
        for s in board.standards(GRID)
    ]
    return calibrate(standards, laws(4))


def rough_table(board, rng):
    watts = np.geomspace(1e-7, 2e-4, 12)
    volts = diode_volts(watts)[:, None] * rng.normal(1, 0.003, (12, 4))
    return calibrate(board.standards(GRID), fit_detector(watts, volts))


@pytest.mark.parametrize(
    "make", [exact, wrong_definitions, pytest.param(rough_table, marks=pytest.mark.slow)]
)
def test_the_mean_over_a_sweep_is_as_uncertain_as_its_draws_say(make):
    errors, spreads, as_noise = [], [], []
    for seed in range(24):
        rng = np.random.default_rng(seed)
        board = Board(rng=rng, noise=1e-3)
        result = measure(make(board, rng), board.read(LOAD, FINE), drift=False)
        errors.append(abs(result.gamma.mean() - LOAD))
        spreads.append(result.draws(100).mean(axis=1).std())
        as_noise.append(result.uncertainty.mean() / np.sqrt(FINE.size))
    assert 0.6 < np.sqrt(np.mean(np.divide(errors, spreads) ** 2)) < 1.4
    assert np.sqrt(np.mean(np.divide(errors, as_noise) ** 2)) > 2


@pytest.mark.parametrize("kelvin", [0, 8])
def test_the_modes_are_few_and_within_the_covariance_and_leave_the_noise(kelvin):
    board = Board()
    calibration, board.warmer_k = board.calibrated(), kelvin
    hertz = np.linspace(1e9, 3e9, 300)
    result = measure(calibration, board.read(LOAD, hertz))
    assert result.shared.shape[-1] <= MOST_MODES
    own = result.covariance - covariance_of_modes(result.shared)
    assert np.linalg.eigvalsh(own).min() > -1e-12
    jitter = np.diff(result.gamma).std() / np.sqrt(2)
    assert 0.8 < np.sqrt(np.trace(own.mean(axis=0))) / jitter < 2


def test_at_the_calibrated_frequencies_an_exact_kit_leaves_nothing_shared():
    board = syn.hybrid(syn.sweep(41))
    calibration = calibrate(board.standards(syn.good_kit(board.frequency_hz)))
    assert measure(calibration, board.read(LOAD), drift=False).shared is None
