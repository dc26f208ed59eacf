"""Calibration and detector files: they round-trip, old ones open, and damage is one line."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sixport
from sixport.files.atomic import write_text
from sixport.files.formats.definitions import parse_definition
from tests.reflectometer import synthetic as syn

SAMPLES = Path(__file__).parents[1] / "samples"
CALIBRATION, DETECTOR = (
    SAMPLES / f"sixport-{name}-v1.json" for name in ("calibration", "detector")
)


def test_a_saved_calibration_measures_just_the_same(tmp_path):
    f = syn.sweep(5)
    board = syn.hybrid(f)
    made = sixport.calibrate(syn.open_short_load(board, list(syn.good_kit(f).values())[3:]))
    sixport.save_calibration(tmp_path / "cal.json", made)
    loaded, readings = sixport.load_calibration(tmp_path / "cal.json"), board.read(0.3j)
    before, after = sixport.measure(made, readings), sixport.measure(loaded, readings)
    np.testing.assert_allclose(after.gamma, before.gamma, atol=1e-8)
    np.testing.assert_allclose(
        after.covariance, before.covariance, atol=1e-5 * before.covariance.max()
    )
    assert [s.known for s in loaded.standards] == [True] * 3 + [False] * 4


def test_loaded_standards_keep_their_delays_and_solve_alike(tmp_path):
    f = syn.sweep(5)
    board = syn.hybrid(f)
    others = syn.open_short_load(board, list(syn.good_kit(f).values())[3:], lambda _: None)
    hinted = replace(parse_definition("short+300ps"), known=False).measured(
        board.read(syn.delayed(f, -0.9, 330))
    )
    offset_load = parse_definition("load+70ps").measured(board.read(0.0))
    made = sixport.calibrate([*others, hinted, offset_load])
    sixport.save_calibration(tmp_path / "cal.json", made)
    loaded = sixport.load_calibration(tmp_path / "cal.json")
    assert [s.delay_s for s in loaded.standards] == [None] * 7 + [pytest.approx(600e-12), None]
    again = sixport.calibrate(loaded.standards)
    np.testing.assert_allclose(again.reflections, made.reflections, atol=1e-6)
    assert again.flag_words == made.flag_words


def test_a_long_sweep_with_dead_points_comes_back(tmp_path):
    f = syn.sweep(1200)
    standards = syn.hybrid(f, samples=1).standards(syn.good_kit(f))
    standards[0].readings.values[[3, 7]] = [[np.nan], [0]]
    made = sixport.calibrate(standards)
    sixport.save_calibration(tmp_path / "cal.json", made)
    loaded = sixport.load_calibration(tmp_path / "cal.json")
    np.testing.assert_array_equal(loaded.matrix, made.matrix)
    np.testing.assert_array_equal(loaded.standards[0].readings.values, standards[0].readings.values)
    assert loaded.flag_words == made.flag_words


def test_a_version_1_calibration_opens_whole():
    calibration = sixport.load_calibration(CALIBRATION)
    np.testing.assert_array_equal(calibration.frequency_hz, [1e9, 1.1e9])
    assert (calibration.method, calibration.z0) == ("refined", 50)
    for standard in calibration.standards:
        result = sixport.measure(calibration, standard.readings)
        assert result.trusted.all()
        np.testing.assert_allclose(result.gamma, standard.gamma, atol=0.01)
    again = sixport.calibrate(calibration.standards, calibration.detector)
    np.testing.assert_allclose(again.q_points, calibration.q_points, rtol=0.01)


def test_a_version_1_detector_opens_whole():
    detector, stored = sixport.load_detector(DETECTOR), json.loads(DETECTOR.read_text())
    assert detector.exponent_uncertainty == 0.002
    for law, entry in zip(detector.laws, stored["laws"], strict=True):
        volts = entry["knots_v"][1] * 0.9
        assert law.watts(volts) == pytest.approx(entry["k"][0] * volts ** entry["n"][0])
        np.testing.assert_array_equal(law.uncertainty, entry["uncertainty"])


@pytest.mark.parametrize(
    ("sample", "load"), [(CALIBRATION, sixport.load_calibration), (DETECTOR, sixport.load_detector)]
)
@pytest.mark.parametrize("damage", ["text", [[1, 2], [3]], {"a": 1}, [{}], "missing"])
def test_damage_to_any_key_is_refused_or_harmless(tmp_path, sample, load, damage):
    whole, refused = json.loads(sample.read_text()), set()
    for key in whole:
        document = whole | {key: damage}
        if damage == "missing":
            del document[key]
        (tmp_path / "damaged.json").write_text(json.dumps(document))
        try:
            load(tmp_path / "damaged.json")
        except sixport.FileError as error:
            assert "damaged.json" in str(error)
            refused.add(key)
    assert set(whole) - refused <= {
        "q_points",
        "causes",
        "suspects",
        "board",
    }  # only there to be read


def test_one_kind_of_file_is_not_taken_for_the_other():
    with pytest.raises(sixport.FileError, match="detector"):
        sixport.load_calibration(DETECTOR)


def test_a_write_that_fails_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "cal.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sixport.FileError, match="No space left"):
        write_text(tmp_path / "cal.json", "later")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
