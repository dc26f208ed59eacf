from pathlib import Path

import numpy as np
import pytest

import sixport
from tests.files.test_corrected import RESULT
from tests.views.results import measurement

SAMPLES = sorted((Path(__file__).parents[1] / "samples").glob("sixport-*"))
KINDS = {
    "board": "dict",
    "calibration": "Calibration",
    "captures": "Captures",
    "correction-trl": "TrlCalibration",
    "correction": "ClassicCalibration",
    "detector": "Detector",
    "dual": "DualCalibration",
    "kit": "Kit",
    "line": "dict",
}
WRITERS = [name for name in sixport.__all__ if name.startswith(("save", "write"))]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_every_stored_format_is_told_by_its_content(tmp_path, sample):
    kind = next(kind for name, kind in KINDS.items() if sample.stem.startswith(f"sixport-{name}"))
    thing, path = sixport.load(sample), tmp_path / "no-clue.dat"
    if kind.endswith("Calibration"):
        sixport.save_calibration(path, thing)
        assert type(sixport.load_calibration(path)).__name__ == kind
    sixport.save(path, thing)
    assert type(thing).__name__ == type(sixport.load(path)).__name__ == kind


@pytest.mark.parametrize(
    ("name", "thing"),
    [
        ("a.csv", RESULT),
        ("a.s2p", RESULT),
        ("a.csv", measurement().at([0, 2])),
        ("a.s1p", measurement().at([0, 2])),
        ("a.csv", sixport.Readings([1e9, 2e9], np.ones((2, 4)), "V", [0, 4])),
    ],
)
def test_a_result_comes_back_as_its_own_kind(tmp_path, name, thing):
    sixport.save(tmp_path / name, thing)
    back = sixport.load((tmp_path / name).rename(tmp_path / "no-clue.dat"))
    assert type(back) is type(thing) and back.flags.tolist() == thing.flags.tolist()


def test_tables_that_are_no_result(tmp_path):
    path, table = tmp_path / "a.csv", (np.array([1e-3, 2e-3]), np.arange(8.0).reshape(2, 4))
    sixport.save(path, table)
    np.testing.assert_equal(sixport.load(path), table)
    trl = sixport.load(SAMPLES[0].with_name("sixport-correction-trl-v1.json"))
    sixport.save(path, trl)
    sixport.save(path, sixport.load(path))
    assert sixport.load(path)["eps_eff_re"] == pytest.approx(trl.eps_eff.real)


@pytest.mark.parametrize(
    "text", ['[[standard]]\nname = "short"\ninductance = 0\n', 'standard = [{ name = "short" }]']
)
def test_a_handwritten_kit_needs_no_format(tmp_path, text):
    (tmp_path / "a.toml").write_text(text)
    assert sixport.load(tmp_path / "a.toml").standards[0].name == "short"


@pytest.mark.parametrize("writer", WRITERS)
def test_the_wrong_kind_of_thing_is_refused_in_one_line(tmp_path, writer):
    with pytest.raises(sixport.InputError) as refusal:
        getattr(sixport, writer)(tmp_path / "a.csv", 3.5)
    assert "\n" not in str(refusal.value) and not list(tmp_path.iterdir())


def test_the_name_comes_first():
    with pytest.raises(sixport.InputError, match="name comes first"):
        sixport.save(RESULT, "a.csv")
