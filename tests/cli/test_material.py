import csv
from pathlib import Path

import numpy as np
import pytest

from sixport.files.corrected import save_sparameters
from sixport.files.formats.touchstone import write_touchstone
from sixport.materials import Coax, Holder
from sixport.network import NetworkFlag, SParameters
from tests.materials.samples import WR90, X_BAND, network

HOLDER = Holder(WR90, 3e-3, before_m=0.01, after_m=0.02)
PLACED = ["--guide", "WR-90", "--thickness", "3mm", "--before", "10mm", "--after", "20mm"]
THIN = {
    "FR4_d1_82_d2_81_delta_2.S2P": (["--thickness", "2mm", "--after", "81mm"], 4.29, 0.82),
    "TPU_d1_82_d2_81.6_delta_1.4.S2P": (["--thickness", "1.4mm", "--after", "81.6mm"], 2.51, 0.54),
}


def table(path="out.csv"):
    with Path(path).open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return {
        name: np.array(cells, dtype=str if name.endswith("flags") else float)
        for name, cells in zip(header, zip(*rows, strict=True), strict=True)
    }


@pytest.fixture
def material(cli):
    write_touchstone("in.s2p", network(HOLDER, X_BAND, 4 - 0.2j))
    return lambda *words, file="in.s2p": cli("material", file, *words, "-o", "out.csv")


@pytest.fixture
def samples(shared):
    return shared / "data/measured/wr90_samples"


def test_real_air_needs_no_hint_about_the_branch(material, samples):
    air = samples / "AIR_d1_0_d2_0_delta_165.S2P"
    run = material("--guide", "WR-90", "--thickness", "165mm", file=air).succeeded()
    found = table()
    product = (found["eps_re"] - 1j * found["eps_im"]) * (found["mu_re"] - 1j * found["mu_im"])
    assert product.real == pytest.approx(0.997, abs=0.002)
    assert np.round(found["wavelengths"][[0, -1]]).tolist() == [3, 6]
    assert set(found["flags"]) == {"", "half wave resonance"}
    assert "length" not in run.err


@pytest.mark.parametrize("name", THIN)
def test_real_thin_samples_warn_of_their_lengths(material, samples, name):
    lengths, eps, mu = THIN[name]
    words = ["--guide", "WR-90", "--before", "82mm", *lengths]
    run = material(*words, file=samples / name).succeeded()
    assert np.median(table()["mu_re"]) == pytest.approx(mu, abs=0.01)
    assert "the lengths are wrong" in run.err and all(table()["flags"])
    material(*words, "--nonmagnetic", file=samples / name).succeeded()
    assert np.median(table()["eps_re"]) == pytest.approx(eps, abs=0.01)


def test_the_real_empty_holder_cures_the_lengths(material, samples):
    words = ["--guide", "WR-90", "--thickness", "2mm", "--empty", next(samples.glob("AIR*"))]
    run = material(*words, file=next(samples.glob("FR4*"))).succeeded()
    assert "holder of 164.6 mm" in run.out and run.err == ""
    assert np.median(table()["mu_re"]) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(
    "words",
    [
        PLACED,
        [*PLACED, "--from-port", "2"],
        [*PLACED, "--from-port", "both", "--band", "9GHz:11GHz"],
        [*PLACED, "--transmission-only"],
        [*PLACED, "--length", "33mm"],
        ["--guide", "22.86mm", "--thickness", "3mm", "--length", "33mm"],
        ["--guide", "0.9inx0.4in", "--thickness", "3mm", "--length", "33mm", "--after", "20mm"],
        ["--guide", "wr90", "--thickness", "3mm", "--after", "30mm", "--find-position"],
        ["--guide", "wr90", "--thickness", "3mm", "--after", "30mm", "--nonmagnetic"],
    ],
)
def test_every_way_to_describe_one_sample(material, words):
    assert material(*words).succeeded().err == ""
    found = table()
    assert ",".join(found).startswith("frequency_hz,eps_re,eps_im,mu_re,mu_im,tan_delta,flags,")
    for name, value in {"eps_re": 4, "eps_im": 0.2, "mu_re": 1, "tan_delta": 0.05}.items():
        assert found[name] == pytest.approx(value, abs=1e-4)


def test_a_sample_on_a_metal_plate(material):
    holder = Holder(Coax(), 4e-3, before_m=0.026)
    write_touchstone("plate.s1p", network(holder, X_BAND, 7 - 2j, on_metal=True))
    words = ["--coax", "--thickness", "4mm", "--length", "30mm", "--reflection-only"]
    material(*words, "--plot", "sheet.svg", file="plate.s1p").succeeded()
    found = table()
    assert found["eps_im"] == pytest.approx(2, abs=1e-4)
    assert 10 * np.log10(found["reflectance"]) == pytest.approx(found["reflectivity_db"], abs=1e-4)


def test_an_analysers_csv_of_the_forward_direction(material):
    s = network(HOLDER, X_BAND, 4 - 0.2j).s[:, :, 0].copy().view(float)
    header = "Frequency (GHz),S11 Re,S11 Im,S21 Re,S21 Im"
    np.savetxt("in.csv", np.c_[X_BAND / 1e9, s], delimiter=",", header=header, comments="")
    for method in ([], ["--nonmagnetic"]):
        material(*PLACED, *method, file="in.csv").succeeded()
        assert table()["eps_re"] == pytest.approx(4)
    material(*PLACED, "--from-port", "2", file="in.csv").refused("S22 and S12")


@pytest.mark.parametrize("name", ["flagged.s2p", "flagged.csv"])
def test_points_that_the_calibration_flagged_stay_flagged(material, name):
    flags = NetworkFlag.WEAK_KIT.where(np.arange(X_BAND.size) == 60)
    save_sparameters(name, SParameters(X_BAND, network(HOLDER, X_BAND, 4 - 0.2j).s, flags=flags))
    material(*PLACED, "--band", "9GHz:11GHz", file=name).succeeded()
    found = table()
    assert found["frequency_hz"][found["flags"] == "doubtful input; weak kit"] == X_BAND[60]


def test_the_uncertainties_in_a_calibrations_table_are_inherited(material):
    s, spreads = network(HOLDER, X_BAND, 4 - 0.2j).s, []
    exact = ["--wall-loss", 0, "--length-uncertainty", 0, "--thickness-uncertainty", 0]
    for u in (0.02, 0.04):
        save_sparameters("in.csv", SParameters(X_BAND, s, covariance=u**2 / 2 * np.eye(8)))
        material(*PLACED, *exact, "--band", "9GHz:11GHz", file="in.csv").succeeded()
        spreads.append(table()["u_eps_im"])
    assert spreads[1] == pytest.approx(2 * spreads[0])


def test_the_real_holders_walls_are_not_taken_for_the_airs_loss(material, samples):
    air = next(samples.glob("AIR*"))
    words = ["--guide", "WR-90", "--thickness", "164.6mm", "--nonmagnetic"]
    material(*words, file=air).succeeded()
    assert np.median(table()["eps_im"]) > 1.5e-4
    for walls in (["--empty", air], ["--wall-loss", "0.25dB/m"]):
        assert "dB/m" in material(*words, *walls, file=air).succeeded().out
        assert abs(np.median(table()["eps_im"])) < 5e-5


def test_theory_the_other_port_and_the_absorber_have_columns(material):
    material(*PLACED, "--theory-eps", "4-0.2j", "--absorber", "1mm:3mm:3").succeeded()
    found = table()
    for name in ("reflectance", "absorbance_port2", "impedance_im", "index_im", "single_pass"):
        assert found[name] == pytest.approx(found[f"theory_{name}"])
    assert found["other_port_eps_im"] == pytest.approx(0.2)
    assert found["reflectivity_db_at_3mm"] == pytest.approx(found["reflectivity_db"])
    assert np.all(found["reflectivity_db_at_1mm"] > found["reflectivity_db"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--guide", "WR-42", "--thickness", "3mm"], "cut-off"),
        (["--guide", "WR-90", "--thickness", "12mm", "--length", "9mm"], "longer than its holder"),
        (["--guide", "WR-90", "--thickness", "3"], "write 3mm"),
        (["--guide", "90", "--thickness", "3mm"], "write WR-90"),
        (["--guide", "WR-91", "--thickness", "3mm"], "not a known guide"),
        (["--thickness", "3mm"], "--guide WR-90, or --coax"),
        ([*PLACED, "--coax"], "--guide WR-90, or --coax"),
        ([*PLACED, "--length", "40mm"], "add up to 33 mm"),
        ([*PLACED, "--before", "-1mm"], "zero or more"),
        ([*PLACED, "--theory-eps", "4+1j"], "has gain"),
        ([*PLACED, "--absorber", "1mm:3mm"], "1mm:5mm:9"),
        ([*PLACED, "--band", "1GHz:2GHz"], "no point inside"),
        ([*PLACED, "--reflection-only", "--transmission-only"], "choose one"),
        ([*PLACED, "--empty", "in.s2p"], "holder was empty"),
        ([*PLACED, "--magnetic", "--nonmagnetic"], "cannot measure a magnetic"),
        ([*PLACED, "--wall-loss", "-1"], "from 0 to"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(material, tmp_path, words, cause):
    material(*words).refused(cause)
    assert not (tmp_path / "out.csv").exists()


def test_an_assumed_uncertainty_is_stated(material):
    assert "0.01 is assumed" in material(*PLACED).succeeded().out
    assert "assumed" not in material(*PLACED, "--s-uncertainty", "0.01").succeeded().out
