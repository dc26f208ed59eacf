from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sixport.errors import InputError
from sixport.materials import Coax, Holder, MaterialFlag, Waveguide, extract
from sixport.network import NetworkFlag, SParameters
from tests.materials.samples import WR90, X_BAND, network, noisy, random_sample, wrong

SEEDS = st.integers(0, 10_000)
PTFE = Holder.of_length(WR90, 5.1e-3, 9.76e-3)
METHODS = ["nrw", "nonmagnetic", "reflection", "transmission"]


def measured(holder, frequency_hz, eps, method):
    return network(holder, frequency_hz, eps, on_metal=method == "reflection")


@pytest.mark.parametrize("method", METHODS)
def test_the_worked_case_of_ptfe_in_wr90(method):
    material = extract(measured(PTFE, X_BAND, 2.04, method), PTFE, method=method)
    assert material.permittivity == pytest.approx(2.04, abs=1e-6)
    assert material.permeability == pytest.approx(1, abs=1e-6)
    assert material.trusted.all() and not material.doubts


@given(SEEDS, st.sampled_from([1, 2, "both"]))
def test_lossy_magnetic_dispersive_samples_up_to_ten_wavelengths(seed, port):
    sample = random_sample(seed)
    material = extract(sample.network(), sample.holder, port=port)
    assert material.permittivity == pytest.approx(sample.eps, rel=1e-5)
    assert material.permeability == pytest.approx(sample.mu, rel=1e-5)


@pytest.mark.parametrize("guide", [WR90, Coax()])
def test_a_sample_of_fully_ten_wavelengths(guide):
    eps = 5 + 0.8 / (1 + 1j * X_BAND / 6e9)
    holder = Holder(guide, 0.083, before_m=0.01)
    material = extract(network(holder, X_BAND, eps, 1.8 - 0.04j), holder)
    assert material.wavelengths[-1] > 10
    assert material.trusted.mean() > 0.8
    assert material.permittivity == pytest.approx(eps, rel=1e-6)


@given(SEEDS, st.sampled_from(METHODS[1:]))
def test_the_methods_for_dielectrics(seed, method):
    on_metal = method == "reflection"
    sample = random_sample(seed, magnetic=False, most_wavelengths=3 if on_metal else 10)
    material = extract(sample.network(on_metal=on_metal), sample.holder, method=method)
    assert material.permittivity == pytest.approx(sample.eps, rel=1e-4)


@given(SEEDS, st.sampled_from(METHODS))
def test_under_noise_a_wrong_answer_is_flagged(seed, method):
    sample = random_sample(seed, magnetic=method == "nrw", most_wavelengths=5)
    data = noisy(
        sample.network(on_metal=method == "reflection"), 0.003, np.random.default_rng(seed)
    )
    material = extract(data, sample.holder, method=method, s_uncertainty=0.003)
    assert (wrong(material, sample.eps, sample.mu) & material.trusted).mean() < 0.01


def test_resonances_are_flagged_and_the_nonmagnetic_method_passes_through_them():
    holder, frequency_hz = Holder(Coax(), 0.05), np.linspace(1e9, 10e9, 901)
    data = noisy(network(holder, frequency_hz, 2.04 - 0.0004j), 0.002, np.random.default_rng(1))
    plain, stable = extract(data, holder), extract(data, holder, method="nonmagnetic")
    half_waves = np.arange(1, 5) * 299792458 / (2 * 0.05 * np.sqrt(2.04))
    resonant = plain.flags[np.searchsorted(frequency_hz, half_waves)]
    assert np.all(resonant & MaterialFlag.HALF_WAVE_RESONANCE)
    error = abs(plain.permittivity - 2.04)
    assert error.max() > 0.2 > 0.05 > error[plain.trusted].max()
    assert plain.trusted.mean() > 0.75
    assert stable.trusted.all() and abs(stable.permittivity - 2.04).max() < 0.01


def test_the_nonmagnetic_method_needs_only_the_total_length():
    data = network(Holder(WR90, 0.02, before_m=0.013, after_m=0.031), X_BAND, 9.8 - 0.01j)
    material = extract(data, Holder.of_length(WR90, 0.02, 0.064), method="nonmagnetic")
    assert material.permittivity == pytest.approx(9.8 - 0.01j) and material.trusted.all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bad", [np.nan, np.inf, 0, 0.4 - 0.6j])
def test_one_bad_point_spoils_no_other(method, bad):
    holder = Holder(WR90, 0.04)
    data = measured(holder, X_BAND, 4.4 - 0.05j, method)
    for index in (0, 68, 102):
        spoiled = data.copy()
        spoiled.s[index] = bad
        material = extract(spoiled, holder, method=method)
        assert np.delete(material.permittivity, index) == pytest.approx(4.4 - 0.05j, abs=1e-4)
        assert np.delete(material.trusted, index).mean() > 0.7
        assert np.isfinite(bad) or not material.trusted[index]


def test_an_opaque_band_is_flagged_and_the_branch_found_again_beyond_it():
    frequency_hz, holder = np.linspace(1e9, 18e9, 801), Holder(Coax(), 0.03)
    mu = 1.2 + 0.5 / (1 - (frequency_hz / 8e9) ** 2 + 0.1j * frequency_hz / 8e9)
    data = noisy(network(holder, frequency_hz, 6 - 0.1j, mu), 2e-4, np.random.default_rng(2))
    material = extract(data, holder)
    assert material.flags[np.searchsorted(frequency_hz, 8e9)] & MaterialFlag.OPAQUE
    assert not wrong(material, 6 - 0.1j, mu)[frequency_hz > 12e9].any()
    assert not (wrong(material, 6 - 0.1j, mu) & material.trusted).any()


def test_an_opaque_dielectric_is_found_from_its_reflection():
    holder = Holder(WR90, 0.05, before_m=0.004)
    data = noisy(network(holder, X_BAND, 20 - 15j), 2e-4, np.random.default_rng(3))
    material = extract(data, holder, method="nonmagnetic")
    assert material.permittivity == pytest.approx(20 - 15j, rel=0.01) and material.trusted.all()


@pytest.mark.parametrize(("thickness_m", "settled"), [(0.01, True), (0.03, False)])
def test_one_frequency_is_settled_by_an_estimate_that_allows_one_branch(thickness_m, settled):
    holder = Holder(WR90, thickness_m)
    data = network(holder, np.array([10e9]), 7 - 0.3j, 2.2 - 0.2j)
    assert extract(data, holder).flags[0] & MaterialFlag.AMBIGUOUS_BRANCH
    material = extract(data, holder, estimate=14)
    assert material.permittivity == pytest.approx(7 - 0.3j) and material.trusted.all() == settled


def test_an_estimate_that_the_data_contradict_is_overruled_with_a_warning():
    holder = Holder(WR90, 0.03)
    material = extract(network(holder, X_BAND, 3 - 0.02j), holder, estimate=12)
    assert material.permittivity == pytest.approx(3 - 0.02j) and material.trusted.mean() > 0.5
    assert material.doubts == ("the data give ε′·μ′ = 3, and overrule the estimate of 12",)


@pytest.mark.parametrize("method", ["nrw", "nonmagnetic", "transmission"])
def test_an_ideal_empty_holder_is_air(method):
    holder = Holder(WR90, 0.1)
    data = network(holder, X_BAND, 1.0)
    data.s[:, [0, 1], [0, 1]] = 0
    assert extract(data, holder, method=method).permittivity == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS)
def test_a_coaxial_sweep_may_start_at_zero(method):
    holder, frequency_hz = Holder(Coax(), 0.01), np.linspace(0, 6e9, 61)
    s = measured(holder, np.maximum(frequency_hz, 1), 3 - 0.1j, method).s
    material = extract(SParameters(frequency_hz, s), holder, method=method)
    assert not material.trusted[0]
    assert material.permittivity[1:] == pytest.approx(3 - 0.1j, rel=1e-4)


def test_overmoded_and_flagged_input_points_are_flagged():
    frequency_hz = np.linspace(9e9, 14e9, 51)
    flags = NetworkFlag.WEAK_KIT.where(frequency_hz == 9e9)
    data = SParameters(frequency_hz, network(PTFE, frequency_hz, 2.04).s, flags=flags)
    words = extract(data, PTFE).flag_words
    assert (words[0], words[1], words[-1]) == ("doubtful input; weak kit", "", "overmoded")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"method": "nist"}, "not a method"),
        ({"port": 3}, "1, 2 or 'both'"),
        ({"estimate": -1}, "more than zero"),
        ({"s_uncertainty": -0.1}, "from 0 to 1"),
        ({"method": "reflection"}, "this one transmits"),
        ({"method": "reflection", "port": "both"}, "one port"),
        ({"holder": replace(PTFE, guide=Waveguide.named("WR-42"))}, "cut-off of 14.05 GHz"),
        ({"holder": replace(PTFE, guide=Waveguide.named("WR-62"))}, "band above it"),
        ({"network": "ptfe.s2p"}, "scikit-rf Network"),
        ({"network": network(PTFE, X_BAND, 2.04).s11}, "needs S21"),
    ],
)
def test_bad_input_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        extract(**{"network": network(PTFE, X_BAND, 2.04), "holder": PTFE} | change)
