import json
from pathlib import Path

import numpy as np
import pytest

from sixport.errors import FileError
from sixport.files.stored.correction import load_correction
from sixport.files.stored.dual import load_dual_calibration
from sixport_sim.dual import TWO_PORTS
from tests.network.classic.analyser import Analyser

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = SAMPLES / "sixport-correction-v1.json"
DUAL_SAMPLE = SAMPLES / "sixport-dual-calibration-v1.json"


@pytest.mark.parametrize(("name", "method"), [("", "trm"), ("-trl", "trl")])
def test_the_first_version_still_corrects(name, method):
    calibration = load_correction(SAMPLES / f"sixport-correction{name}-v1.json")
    device = np.array([[0.1, 0.02j], [3.0, -0.4]])
    raw = Analyser(2, frequency_hz=calibration.frequency_hz).read(device)
    budget = calibration.budget(raw)
    assert calibration.method == method and budget.result.trusted.all()
    assert abs(budget.result.s - device).max() < 1e-9
    assert budget.uncertainties["reflect asymmetry"][:, 1, 1] == pytest.approx(0.002, rel=0.1)
    assert {"noise in the device", "repeatability"} <= {*budget.covariances}


def test_the_first_version_of_a_pair_s_calibration_opens_and_damage_is_named(tmp_path):
    calibration = load_dual_calibration(DUAL_SAMPLE)
    assert calibration.frequency_hz.tolist() == [2e9] and calibration.states == 4
    assert calibration.trl.eps_eff.real == pytest.approx(2.8, abs=0.01)
    assert not calibration.flags.any()
    tee = calibration.apply(calibration.standards[-1])
    assert tee.s == pytest.approx(TWO_PORTS["tee"][1](tee.frequency_hz), abs=0.002)

    document = json.loads(DUAL_SAMPLE.read_text())
    document["mismatch"]["port2"].pop()
    (tmp_path / "cut.json").write_text(json.dumps(document))
    with pytest.raises(FileError, match=r"cut\.json.*damaged"):
        load_dual_calibration(tmp_path / "cut.json")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 3}, "upgrade sixport"),
        ({"format": "sixport-calibration"}, "not a correction file"),
        ({"method": "sort"}, "not a classic method"),
        ({"method": "solt"}, "solt needs"),
        ({"method": "trl"}, "is missing"),
        ({"method": ["trm"]}, "damaged"),
        ({"frequency_hz": [1e9]}, "damaged"),
        ({"frequency_hz": [3e9, 2e9]}, "rising"),
        ({"connections": []}, "damaged"),
        ({"connections": [{}]}, "'names' is missing"),
        ({"connections": 3}, "damaged"),
        ({"tolerances": {"hum": 1}}, "damaged"),
        ({"switch_terms": "none"}, "damaged"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, change, words):
    path = tmp_path / "cal.json"
    path.write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(FileError, match=f"cal.json.*{words}"):
        load_correction(path)


@pytest.mark.parametrize("name", ["", "-trl"])
def test_the_second_version_keeps_its_inputs_and_its_cut(name):
    calibration = load_correction(SAMPLES / f"sixport-correction{name}-v2.json")
    assert calibration.frequency_hz.tolist() == [3e9, 4e9]
    raw = Analyser(2, frequency_hz=np.array([2e9, 3e9, 4e9])).read(1 - np.eye(2))[1:]
    result = calibration.apply(raw)
    assert result.s == pytest.approx(np.tile(1 - np.eye(2), (2, 1, 1)), abs=1e-9)
    assert result.flag_words == ["doubtful reading; saturation", ""]
    assert (result.uncertainty[:, 1, 0] > 1e-3).all() and result.shared.shape[-1] == 1


def test_the_second_version_of_a_pair_s_calibration_opens():
    calibration = load_dual_calibration(SAMPLES / "sixport-dual-calibration-v2.json")
    assert calibration.trl.eps_eff.real == pytest.approx([2.8], abs=0.01)


@pytest.mark.parametrize("name", ["", "-trl"])
@pytest.mark.parametrize(
    "change",
    [
        {"ports": 10**9},
        {"ports": 0},
        {"flags": [1, -1, 0]},
        {"flags": [1, 2]},
        {"covariance": [[1, 2, 3]]},
        {"shared": [[0, 1]]},
        {"uses": [{"stack": "attic", "row": 0, "places": 1}]},
        {"uses": [{"stack": "switch_terms", "row": 2, "places": 1}]},
        {"uses": [{"stack": "switch_terms", "row": 0, "places": 5}]},
        {"uses": [{"stack": "switch_terms", "row": 0, "places": [1]}]},
    ],
)
def test_a_damaged_input_is_named(tmp_path, name, change):
    document = json.loads((SAMPLES / f"sixport-correction{name}-v2.json").read_text())
    document["inputs"][0] |= change
    (tmp_path / "cal.json").write_text(json.dumps(document))
    with pytest.raises(FileError, match=r"cal\.json.*damaged"):
        load_correction(tmp_path / "cal.json")
