"""Sweeps that cannot settle the answer: it must then be flagged, and never just wrong."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sixport.materials import Coax, Holder, MaterialFlag, extract
from tests.materials.samples import WR90, X_BAND, network, noisy, random_sample, rippled, wrong
from tests.materials.test_extraction import METHODS, SEEDS, measured


@pytest.mark.slow
@settings(max_examples=150)
@given(
    SEEDS,
    st.sampled_from(METHODS),
    st.sampled_from([[200], [0, 200], [0, 100, 200], range(0, 201, 50), range(190, 201)]),
)
def test_a_few_points_or_a_narrow_band(seed, method, points):
    sample, points = random_sample(seed, magnetic=method == "nrw"), list(points)
    clean = sample.network(on_metal=method == "reflection")[points]
    data = rippled(clean, 0.005, np.random.default_rng(seed))
    material = extract(data, sample.holder, method=method)
    assert not (wrong(material, sample.eps[points], sample.mu[points]) & material.trusted).any()


def test_ripple_in_a_very_narrow_band_does_not_pass_for_group_delay():
    holder, frequency_hz = Holder(WR90, 0.018), np.linspace(9.21e9, 9.26e9, 51)
    for seed in range(20):
        data = rippled(
            network(holder, frequency_hz, 24.6 - 0.08j), 0.005, np.random.default_rng(seed)
        )
        assert extract(data, holder).permeability == pytest.approx(1, abs=0.1)


def test_an_estimate_carries_the_phase_across_steps_of_over_a_turn():
    holder, frequency_hz = Holder(Coax(), 0.04), np.linspace(2e9, 18e9, 9)
    data = network(holder, frequency_hz, 9 - 0.05j, 2 - 0.05j)
    assert not extract(data, holder).trusted.any()
    assert extract(data, holder, estimate=17).permittivity == pytest.approx(9 - 0.05j)


def test_a_layer_too_thin_to_see_is_not_taken_for_a_resonance():
    holder, frequency_hz = Holder(Coax(), 1e-3), np.geomspace(1e7, 3e9, 201)
    clean = measured(holder, frequency_hz, 40 - 2j, "reflection")
    material = extract(noisy(clean, 0.004, np.random.default_rng(0)), holder, method="reflection")
    assert np.all(material.flags[:100] & MaterialFlag.INSENSITIVE)
    assert not (wrong(material, 40 - 2j) & material.trusted).any()


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_noise_of_a_forward_only_analyser_is_found(mirrored):
    holder = Holder(WR90, 0.05)
    data = noisy(network(holder, X_BAND, 6 - 1.5j), 0.002, np.random.default_rng(0))
    data.s[:, :, 1] = data.s[:, ::-1, 0] * mirrored
    material = extract(data, holder, method="transmission", port=1)
    scaled = (material.permittivity.imag + 1.5) / material.uncertainty[:, 1]
    assert scaled[material.trusted].std() == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("method", ["reflection", "transmission"])
def test_a_glitch_is_flagged_though_some_material_would_give_it(method):
    holder = Holder(WR90, 3e-3)
    data = measured(holder, X_BAND, 4.3 - 0.3j, method)
    data.s[70] = measured(holder, X_BAND, 5.5 - 0.9j, method).s[70]
    assert np.flatnonzero(~extract(data, holder, method=method).trusted).tolist() == [70]


def test_a_bad_point_does_not_put_the_whole_branch_in_doubt():
    holder = Holder(Coax(), 0.03)
    data = network(holder, np.linspace(1e9, 6e9, 21), 6 - 1j, 2 - 1j)
    data.s[11, 1, 0] *= -1
    material = extract(data, holder)
    assert np.flatnonzero(~material.trusted).tolist() == [11]
    assert material.permittivity[material.trusted] == pytest.approx(6 - 1j)


def test_a_conductor_swept_from_a_low_frequency_keeps_its_branch():
    holder, frequency_hz = Holder(Coax(), 0.065), np.linspace(1e7, 8.5e9, 101)
    eps = 11.9 - 8.5e9j / frequency_hz
    material = extract(network(holder, frequency_hz, eps), holder)
    assert material.permittivity == pytest.approx(eps) and material.trusted.mean() > 0.9


@pytest.mark.parametrize(("eps", "thickness_m"), [(10.45, 0.05), (25, 0.035), (50, 0.02)])
def test_two_roots_that_fall_into_one_course_are_not_rivals(eps, thickness_m):
    holder, frequency_hz = Holder(Coax(), thickness_m), np.linspace(1e7, 8.5e9, 801)
    data = noisy(network(holder, frequency_hz, eps - 0.002j), 1e-4, np.random.default_rng(0))
    material = extract(data, holder, method="transmission")
    assert material.trusted.mean() > 0.8
    assert not (wrong(material, eps - 0.002j) & material.trusted).any()


def test_an_echo_that_turns_once_a_step_is_not_trusted():
    holder, frequency_hz = Holder(Coax(), 0.0308), np.linspace(2e9, 18e9, 21)
    for relaxation_hz in (2e9, 3e9, 4e9, 6e9):
        eps = 6.5 + 10 / (1 + 1j * frequency_hz / relaxation_hz)
        material = extract(
            measured(holder, frequency_hz, eps, "reflection"), holder, method="reflection"
        )
        assert not (wrong(material, eps) & material.trusted).any()


def test_a_forgotten_length_of_empty_guide_is_flagged_and_named():
    data = network(Holder(WR90, 5.1e-3, after_m=2.5e-3), X_BAND, 2.04)
    material = extract(data, Holder(WR90, 5.1e-3), method="nonmagnetic")
    assert np.all(material.flags & MaterialFlag.WRONG_LENGTHS)
    assert "a holder of 7.6 mm" in material.doubts[0]


def test_one_bad_point_does_not_make_a_dielectric_seem_magnetic():
    holder = Holder(WR90, 1.5e-3)
    for seed in range(10):
        data = network(holder, X_BAND[::10], 87 - 0.1j)
        data.s[5] = 0.3 * np.random.default_rng(seed).normal(size=(2, 2, 2)) @ [1, 1j]
        material = extract(data, holder, method="nonmagnetic")
        assert np.flatnonzero(~material.trusted).tolist() == [5]
