"""A calibration, and what it is made from, as they are met in a notebook."""

import numpy as np
import pytest

from sixport import (
    Detector,
    InputError,
    calibrate,
    load_calibration,
    load_kit,
    measure,
    save_calibration,
)
from tests.reflectometer import synthetic as syn

F = syn.sweep()


@pytest.fixture(scope="module")
def calibration():
    return calibrate(syn.hybrid(F).standards(syn.good_kit(F)))


def test_a_band_of_a_calibration_measures_as_the_whole_does_and_can_be_stored(
    calibration, tmp_path
):
    band, readings = calibration["1.5GHz":"2GHz"], syn.hybrid(F[5:11]).read(0.4j)
    save_calibration(tmp_path / "band.json", band)
    whole = measure(calibration, readings, drift=False)  # which is modelled from the whole band
    for part in band, load_calibration(tmp_path / "band.json"), calibration[10:4:-1]:
        np.testing.assert_array_equal(part.frequency_hz, F[5:11])
        result = measure(part, readings, drift=False)
        np.testing.assert_allclose(result.gamma, whole.gamma, atol=1e-7)
        np.testing.assert_allclose(result.uncertainty, whole.uncertainty, 1e-4)


def test_one_point_measures_and_none_is_refused(calibration):
    assert measure(calibration.at("2GHz"), syn.hybrid(F[10:11]).read(0.4j)).trusted.all()
    with pytest.raises(InputError, match="at least one frequency"):
        calibration.at([])


def test_a_calibration_is_tabulated_and_drawn(calibration):
    board = syn.hybrid(F)
    table = calibration.to_dataframe()
    q = table["q2_re"] + 1j * table["q2_im"]
    np.testing.assert_allclose(q, (-board.n / board.m)[:, 1], atol=0.01)
    assert "noise_gain" in calibration._repr_html_()
    chart, sweep = calibration.plot(title="mine").axes
    assert "detector 1 (reference)" in chart.get_legend_handles_labels()[1]
    np.testing.assert_array_equal(sweep.lines[0].get_ydata(), calibration.noise_gain)


def test_each_repr_is_a_few_lines_that_say_what_it_holds(calibration):
    standard, detector = calibration.standards[0], Detector.preset("1990")
    for thing, words in [
        (calibration, "21 points, 1 GHz to 3 GHz\n  refined, from 7 known standards"),
        (standard, "'short': exact"),
        (standard.readings, "4 detectors in W, 84 samples of 21 points"),
        (detector, "4 laws"),
        (detector.laws[0], "3 segments from 54 mV to 784 mV"),
        (load_kit("sol"), "known: short, open, match\n  unknown: adapter_short"),
    ]:
        assert words in repr(thing)
        assert len(repr(thing)) < 400
