import numpy as np
import pytest

from sixport.files.corrected import load_sparameters, save_sparameters
from sixport.files.measurement import save_measurement
from sixport.network import NetworkFlag, SParameters
from sixport.reflectometer import Flag, Measurement

HZ = np.array([1e9, 2e9, 3e9])
FLAGS = [0, NetworkFlag.WEAK_KIT | NetworkFlag.SIGN_AMBIGUITY, 0]
SIZES = np.arange(1, 13).reshape(3, 4) / 1000
RESULT = SParameters(
    HZ,
    np.tile([[0.1, 0.02j], [3, -0.4]], (3, 1, 1)),
    covariance=[np.diag(np.repeat(row**2 / 2, 2)) for row in SIZES],
    flags=FLAGS,
    z0=75,
)


@pytest.mark.parametrize("name", ["out.s2p", "out.ts", "out.csv"])
def test_values_flags_and_impedance_come_back(tmp_path, name):
    save_sparameters(tmp_path / name, RESULT)
    back = load_sparameters(tmp_path / name)
    assert np.array_equal(back.s, RESULT.s) and back.z0 == 75
    assert back.flags.tolist() == FLAGS
    assert back.covariance == pytest.approx(RESULT.covariance)


def test_uncertainties_survive_a_spreadsheet_that_sorts_the_rows(tmp_path):
    path = tmp_path / "out.csv"
    save_sparameters(path, RESULT)
    header, *rows = path.read_text().replace("; ", " ").splitlines()
    path.write_text("\n".join([header.upper(), *rows[::-1]]).replace(",", "\t"))
    assert load_sparameters(path).uncertainty == pytest.approx(SIZES.reshape(3, 2, 2))


def test_a_one_port_measurement_keeps_its_uncertainty_and_its_doubt(tmp_path):
    covariance, flags = np.tile(np.eye(2) * 2e-6, (3, 1, 1)), Flag.SATURATION.where(HZ == 3e9)
    save_measurement(tmp_path / "one.csv", Measurement(HZ, np.full(3, 0.5j), covariance, flags))
    back = load_sparameters(tmp_path / "one.csv")
    assert back.uncertainty == pytest.approx(0.002)
    assert back.flag_words == ["", "", "doubtful reading; saturation"]
