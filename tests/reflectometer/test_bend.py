"""Diode laws that change with frequency."""

from dataclasses import replace

import numpy as np
import pytest

from sixport import calibrate, load_calibration, measure, save_calibration
from sixport.reflectometer.drift.unbent import without_bend
from sixport.views.listing import verdict
from tests.reflectometer.field import WIDE, Board, antenna, figures, laws
from tests.reflectometer.synthetic import delayed

BEND = np.array([0.06, 0.02, 0.04, -0.01])


@pytest.fixture(scope="module")
def calibration():
    return Board(bend=BEND, rng=np.random.default_rng(1)).calibrated()


def test_the_standards_give_each_detectors_exponent_and_the_error_falls_to_the_noise(calibration):
    true = 1 / (1 + BEND * (WIDE[:, None] / 4e9) ** 2) - 1
    np.testing.assert_allclose(calibration.bend.exponent(WIDE), true, atol=0.006)
    error, u, trusted = figures(calibration, Board(bend=BEND))
    straight, *_ = figures(Board(rng=np.random.default_rng(1)).calibrated(), Board())
    assert trusted.all()
    assert np.median(error) < 1.3 * np.median(straight)
    assert np.mean(error < 2 * u) > 0.9
    assert "exponent is up to 5." in " ".join(verdict(calibration))


def test_laws_that_do_not_bend_are_left_alone():
    assert Board().calibrated().bend is None


def test_it_is_stored(calibration, tmp_path):
    save_calibration(tmp_path / "cal.json", calibration)
    readings = Board(bend=BEND).read(antenna)
    before, after = (
        measure(c, readings) for c in (calibration, load_calibration(tmp_path / "cal.json"))
    )
    np.testing.assert_allclose(after.gamma, before.gamma, atol=1e-7)
    np.testing.assert_allclose(after.uncertainty, before.uncertainty, rtol=1e-3)


@pytest.mark.parametrize("mistake", [0.98, np.exp(0.03j)], ids=["loss", "length"])
def test_a_wrong_standard_is_still_named(mistake):
    standards = Board().standards()
    standards[3] = replace(standards[3], gamma=standards[3].gamma * mistake)
    found = calibrate(standards, laws(4))
    assert (found.bend, found.warmer_k) == (None, ())
    assert "'offset_short'" in found.suspects[0]


def test_a_kit_whose_adapter_is_longer_than_defined_is_still_flagged():
    standards = Board().standards()
    for k in (3, 4):
        standards[k] = replace(standards[k], gamma=delayed(WIDE, standards[k].gamma, 2))
    found = calibrate(standards, laws(4))
    assert (found.bend, found.warmer_k) == (None, ())
    assert found.excess.min() > 0.003


def test_it_is_found_with_no_repeated_samples():
    board = Board(bend=BEND, samples=1)
    error, _, trusted = figures(board.calibrated(), board)
    assert trusted.all()
    assert np.median(error) < 0.001


def test_a_board_gets_the_nearest_plain_laws_and_is_told_what_that_costs(calibration):
    plain, cost = without_bend(calibration, calibration.detector)
    assert plain.bend is None
    error, *_ = figures(plain, Board(bend=BEND), drift=False)
    dropped, *_ = figures(replace(calibration, bend=None), Board(bend=BEND), drift=False)
    assert np.median(error) < np.median(dropped) / 5
    assert 0.5 < np.sqrt(np.mean(error**2) / np.mean(cost**2)) < 2
