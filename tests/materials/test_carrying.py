"""Flags and errors pass from the S-parameters into a material, its holder and its file."""

import csv
import pickle
from dataclasses import replace

import numpy as np
import pytest

import sixport
from sixport import FileError, Flag, Measurement, SixportWarning, SParameters, as_sparameters
from sixport.files.material import load_material
from sixport.materials import (
    Coax,
    Holder,
    extract,
    find_length,
    find_position,
    find_wall_loss,
    place_sample,
)
from sixport.network import NetworkFlag
from tests.materials.samples import WR90, network

SWEEP = np.linspace(8.2e9, 12.4e9, 21)
HOLDER = Holder(WR90, 3e-3, before_m=7e-3, after_m=4e-3, length_uncertainty_m=0)
LOADED = network(HOLDER, SWEEP, 5 - 0.4j).s
EMPTY = network(Holder(WR90, 0.014), SWEEP, 1 - 0.02j).s
THIRD = np.arange(SWEEP.size) == 3


def uncertain(s, seed=0, shared=False):
    """With correlated errors of about 0.002, which the whole sweep may share."""
    mixing = np.random.default_rng(seed).normal(size=(8, 8)) * 5e-4
    if shared:
        modes = (mixing[::2] + 1j * mixing[1::2]).reshape(2, 2, 8)
        return SParameters(SWEEP, s, shared=s[..., None] * modes)
    return SParameters(SWEEP, s, covariance=mixing @ mixing.T)


def test_a_six_ports_measurement_brings_its_covariance_and_its_flags():
    holder, covariance = Holder(Coax(), 4e-3), np.diag([4e-6, 1e-6])
    gamma = network(holder, SWEEP, 7 - 2j, on_metal=True).s
    plain = SParameters(SWEEP, gamma, covariance=covariance)
    measurement = replace(Measurement.of(plain), flags=Flag.SATURATION.where(THIRD))
    material = extract(measurement, holder, method="reflection")
    assert material.permittivity == pytest.approx(7 - 2j)
    assert material.covariance == pytest.approx(
        extract(plain, holder, method="reflection").covariance
    )
    assert material.flag_words[2:4] == ["", "doubtful input; saturation"]
    assert material.assumed_s_uncertainty is None


def test_an_assumed_uncertainty_is_owned_up_to():
    bare = SParameters(SWEEP, LOADED)
    assert extract(bare, HOLDER).assumed_s_uncertainty == 0.01
    assert "assumed: 0.01" in repr(extract(bare, HOLDER))
    assert "assumed" not in repr(extract(bare, HOLDER, s_uncertainty=0.01))
    assert "assumed" not in repr(extract(uncertain(LOADED), HOLDER))


def test_elements_that_were_not_measured_raise_no_flag():
    data = network(HOLDER, SWEEP, 5 - 0.4j)
    data.s[:, :, 1] = np.nan
    assert extract(data, HOLDER).trusted.all()


def test_a_material_suits_a_notebook():
    material = extract(replace(uncertain(LOADED), flags=NetworkFlag.WEAK_KIT.where(THIRD)), HOLDER)
    assert repr(material).count("\n") == 3
    for words in ("21 points", "ε′ 5.0000 ± 0.0", "weak kit"):
        assert words in repr(material) and words in material._repr_html_()
    band = material["8.8GHz":"9.3GHz"]
    assert band.flag_words == ["doubtful input; weak kit", "", ""]
    assert np.array_equal(band.covariance, material.covariance[3:6])
    assert band.to_dataframe()["u_eps_re"].tolist() == material.uncertainty[3:6, 0].tolist()
    assert material.at("10GHz").plot().axes
    again = as_sparameters(band.to_network())
    assert again.flag_words[0].endswith("weak kit") and again.trusted[1:].all()
    assert again.covariance == pytest.approx(uncertain(LOADED).covariance[3:6])


FITS = {
    "length": (EMPTY, lambda data: find_length(data, WR90), lambda fit: (fit, fit.uncertainty)),
    "loss": (EMPTY, lambda data: find_wall_loss(data, WR90), lambda fit: (fit, fit.uncertainty)),
    "position": (
        LOADED,
        lambda data: find_position(data, HOLDER),
        lambda holder: (holder.before_m, holder.length_uncertainty_m),
    ),
}


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("name", FITS)
def test_a_fit_states_the_scatter_that_monte_carlo_finds(name, shared):
    s, fit, figures = FITS[name]
    data = uncertain(s, shared=shared)
    if name == "loss":  # a median scatters as stated only if the points agree but for their errors
        data = uncertain(walled(), shared=shared)
    values = [figures(fit(SParameters(SWEEP, draw)))[0] for draw in data.draws(150)]
    assert figures(fit(data))[1] == pytest.approx(np.std(values), rel=0.2)


def walled():
    air = Holder(WR90, 0.014, wall_loss_db_per_m=10)
    return sixport.materials.Material.stated(air, SWEEP, 1).to_network().s


@pytest.mark.parametrize("name", FITS)
def test_a_fit_leaves_flagged_points_out_or_warns(name):
    s, fit, figures = FITS[name]
    bad = np.arange(SWEEP.size) % 3 == 1
    spoiled = s * np.where(bad[:, None, None], [[0.9j, 0.9j], [0.9j, 1]], 1)
    data = SParameters(SWEEP, spoiled, flags=NetworkFlag.WEAK_KIT.where(bad))
    assert figures(fit(data))[0] == pytest.approx(figures(fit(SParameters(SWEEP, s)[~bad]))[0])
    with pytest.warns(SixportWarning, match="weak kit"):
        fit(SParameters(SWEEP, s, flags=NetworkFlag.WEAK_KIT))


def test_the_empty_sweeps_errors_reach_the_material():
    loaded, empty = SParameters(SWEEP, LOADED), uncertain(walled(), shared=True)
    holder = place_sample(loaded, WR90, 3e-3, before_m=7e-3, empty=empty, length_uncertainty_m=0)
    assert holder.length_uncertainty_m == find_length(empty, WR90).uncertainty > 0
    loss = pickle.loads(pickle.dumps(holder)).wall_loss_db_per_m
    assert loss.uncertainty == find_wall_loss(empty, WR90).uncertainty
    certain = replace(holder, wall_loss_db_per_m=float(loss))
    assert np.all(
        extract(loaded, holder).uncertainty[:, 1] > extract(loaded, certain).uncertainty[:, 1]
    )


@pytest.mark.parametrize(
    "known",
    [
        {"after_m": 4e-3, "before_m": 7e-3},
        {"length_m": 0.014, "after_m": 4e-3},
        {"length_m": 0.014},
    ],
)
def test_any_sufficient_lengths_place_the_sample(known):
    holder = place_sample(SParameters(SWEEP, LOADED), WR90, 3e-3, **known)
    assert (holder.before_m, holder.after_m) == pytest.approx((7e-3, 4e-3))


CASES = [
    (replace(HOLDER, gap_m=2e-5, wall_loss_db_per_m=0.2, before_m=6.7e-3, after_m=3.7e-3), "nrw"),
    (Holder(Coax(3e-3, 7e-3), 3e-3, before_m=7e-3), "nonmagnetic"),
    (Holder(Coax(), 3e-3), "reflection"),
]


def saved(path, holder, method):
    truth = HOLDER if method == "nrw" else holder
    s = network(truth, SWEEP, 5 - 0.4j, on_metal=method == "reflection").s
    material = extract(
        SParameters(SWEEP, s, flags=NetworkFlag.WEAK_KIT.where(THIRD)), holder, method=method
    )
    sixport.save_material(path, material)
    return material


@pytest.mark.parametrize(("holder", "method"), CASES)
def test_a_material_reads_back_whole(tmp_path, holder, method):
    material = saved(tmp_path / "m.csv", holder, method)
    again = load_material(tmp_path / "m.csv")
    assert bool(material.doubts) == (method == "nrw")
    for name, value in vars(material).items():
        if isinstance(value, np.ndarray):
            np.testing.assert_allclose(getattr(again, name), value, rtol=1e-14)
        else:
            assert getattr(again, name) == value


@pytest.mark.parametrize(("holder", "method"), CASES)
def test_a_table_without_the_later_columns_opens(tmp_path, holder, method):
    path = tmp_path / "m.csv"
    material = saved(path, holder, method)
    rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    width = rows[0].index("cov_eps_re_eps_im")
    path.write_text("\n".join(",".join(row[:width]) for row in rows), encoding="utf-8")
    again = load_material(path)
    assert (again.method, again.flag_words) == (method, material.flag_words)
    assert again.uncertainty == pytest.approx(material.uncertainty)
    assert again.reflectivity_db() == pytest.approx(material.reflectivity_db())


def test_another_table_is_refused(tmp_path):
    (path := tmp_path / "m.csv").write_text("frequency_hz,eps_re,mu_re\n1e9,2,1\n")
    with pytest.raises(FileError, match="no column eps_im"):
        load_material(path)


def test_a_value_that_was_erased_is_flagged(tmp_path):
    saved(path := tmp_path / "m.csv", *CASES[1])
    rows = [line.split(",") for line in path.read_text(encoding="utf-8").splitlines()]
    rows[1][1] = ""
    path.write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    assert load_material(path).flag_words[:2] == ["no solution", ""]
