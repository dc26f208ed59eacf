"""A dead detector is named, and left out where three remain."""

from dataclasses import replace

import numpy as np
import pytest

import sixport
from sixport import CalibrationError, SixportWarning, calibrate, fit_detector, measure
from sixport.views.listing import listing
from tests.reflectometer import foreign
from tests.reflectometer import synthetic as syn
from tests.reflectometer.foreign import DIODE, FALLING, NEGATIVE, SWEEP_HZ, hybrids

KIT = syn.good_kit(SWEEP_HZ)
pytestmark = pytest.mark.filterwarnings("error")


def assert_right(result, gamma):
    assert result.trusted.all()
    assert np.all(np.abs(result.gamma - gamma) < np.minimum(3.5 * result.uncertainty, 0.01))


@pytest.fixture(scope="module")
def laws():
    return fit_detector(*foreign.table(hybrids(DIODE, NEGATIVE, FALLING, DIODE, DIODE), 28))


@pytest.mark.parametrize("number", [1, 2, 3, 5])
def test_one_that_dies_before_or_after_the_calibration(laws, number, tmp_path):
    bench = hybrids(DIODE, NEGATIVE, FALLING, DIODE, DIODE)
    before = calibrate(foreign.read_kit(bench), laws)
    bench.kill(number)
    for sweep_hz in SWEEP_HZ, SWEEP_HZ[:1]:
        with pytest.warns(SixportWarning, match=f"detector {number} is dead"):
            assert_right(measure(before, foreign.read(bench, 0.4j, sweep_hz)), 0.4j)
    with pytest.warns(SixportWarning, match=f"detector {number} reads nothing"):
        sixport.save(tmp_path / "cal.json", calibrate(foreign.read_kit(bench), laws))
    after = sixport.load(tmp_path / "cal.json")
    assert (before.dead, after.dead) == ((), (number,))
    assert "dead" in listing(after)
    assert np.all(after.noise_gain > before.noise_gain)
    assert_right(measure(after, foreign.read(bench, 0.4j)), 0.4j)


def test_one_that_is_dead_in_the_table_too():
    bench = hybrids(*[DIODE] * 4)
    live = foreign.read(bench, 0.4j)
    bench.kill(4)
    power, volts = foreign.table(bench, 24)
    volts += np.random.default_rng(0).normal(0, 1e-7, volts.shape)
    with pytest.warns(SixportWarning, match="detector 4 does not change with power"):
        detector = fit_detector(power, volts)
    with pytest.warns(SixportWarning, match="detector 4 reads nothing"):
        calibration = calibrate(foreign.read_kit(bench), detector)
    assert_right(measure(calibration, live), 0.4j)
    assert detector.laws[3].outside(live.values[:, 3]).all()  # once mended, it needs a table


def stuck(readings, watts):
    values = readings.values.copy()
    values[:, 2] = np.random.default_rng(0).normal(watts, 1e-9, len(values))
    return replace(readings, values=values)


@pytest.mark.parametrize("watts", [1e-7, 3e-4], ids=["an offset", "a rail"])
def test_one_that_is_stuck(watts):
    board = syn.line(SWEEP_HZ, np.linspace(30, 330, 6), np.linspace(1.2, 3, 6))
    standards, readings = board.standards(KIT), stuck(board.read(0.4j), watts)
    with pytest.warns(SixportWarning, match="detector 3 is dead or stuck"):
        assert_right(measure(calibrate(standards), readings), 0.4j)
    for first in (0, 4):  # from the start, or from the fifth standard on
        spoilt = [replace(s, readings=stuck(s.readings, watts)) for s in standards[first:]]
        with pytest.warns(SixportWarning, match="detector 3 reads nothing"):
            assert_right(measure(calibrate(standards[:first] + spoilt), readings), 0.4j)


def test_a_null_that_lasts_the_whole_sweep_is_no_death():
    board = syn.hybrid(SWEEP_HZ)
    board.n[:, 1] = 0  # a coupler's reflected port, which reads nothing of a match
    calibration = calibrate(board.standards(KIT))
    assert calibration.dead == ()
    assert_right(measure(calibration, board.read(0)), 0)


def test_too_few_remain():
    bench = hybrids(*[DIODE] * 3, reference=False)
    calibration = foreign.calibrated(bench, rows=24)
    bench.kill(2)
    with pytest.warns(SixportWarning, match="detector 2 is dead.*takes three"):
        assert not measure(calibration, foreign.read(bench, 0.4j)).trusted.any()
    with pytest.raises(CalibrationError, match=r"detector 2 reads nothing.*takes three"):
        calibrate(foreign.read_kit(bench), calibration.detector)
    board = syn.hybrid(SWEEP_HZ)
    board.m[:, 2] = board.n[:, 2] = 0
    with pytest.raises(CalibrationError, match=r"detector 3 reads nothing.*five known standards"):
        calibrate(syn.open_short_load(board, list(KIT.values())[3:]))
