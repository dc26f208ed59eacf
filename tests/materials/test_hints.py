"""An estimate that is up to 50% off, and S-parameters in another reference impedance."""

import numpy as np
import pytest

from sixport.materials import Holder, MaterialFlag, Waveguide, extract
from tests.benchmarks.material_flags import METHODS, trial
from tests.materials.samples import WR90, X_BAND, medium, network, random_sample


def misled(method, seeds):
    """The seeds at which a hint makes trusted points wrong, where none were without it."""

    def silent(seed, hinted):
        _, trusted, wrong = trial(seed, method, hinted)
        return (trusted & wrong).mean() > 0.03

    return [seed for seed in seeds if silent(seed, True) and not silent(seed, False)]


@pytest.mark.parametrize("method", METHODS)
def test_no_estimate_makes_a_point_wrong_in_silence(method):
    assert misled(method, range(15)) == []


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_longer_search(method):
    assert misled(method, range(15, 115)) == []


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("ratio", [0.5, 1.5])
def test_a_whole_band_overrules_the_estimate_and_says_so(seed, ratio):
    sample = random_sample(seed, magnetic=False, points=101)
    estimate = ratio * np.median(sample.eps.real)
    material = extract(sample.network(), sample.holder, method="nonmagnetic", estimate=estimate)
    assert material.permittivity == pytest.approx(sample.eps, rel=1e-6) and material.trusted.all()
    assert "overrule the estimate" in material.doubts[0]


def at_50_ohm(holder, frequency_hz, eps, factor, on_metal=False):
    """As a field solver writes it, whose port impedance is `factor` times the wave impedance."""
    data = network(holder, frequency_hz, eps, on_metal=on_metal)
    data.z0 = factor * medium(holder.guide, frequency_hz).z0_characteristic.real
    data.renormalize(50)
    return data


WR42 = Waveguide.named("WR-42")


@pytest.mark.parametrize(
    ("holder", "frequency_hz", "eps", "factor", "method"),
    [
        (Holder(WR90, 3e-3), X_BAND, 4.3 - 0.08j, 1, "nrw"),
        (Holder(WR90, 3e-3), X_BAND, 4.3 - 0.08j, 8 / 9, "nonmagnetic"),
        (Holder(WR90, 3e-3), X_BAND, 6, 8 / 9, "transmission"),
        (Holder(WR90, 3e-3), X_BAND, 6 - 1j, 1, "reflection"),
        (Holder(WR90, 2e-3, before_m=0.01, after_m=0.02), X_BAND, 12, np.pi**2 / 18, "nrw"),
        (Holder(WR90, 2e-3), X_BAND[100:101], 2.1, 2 * np.pi / 9, "nrw"),
        (Holder(Waveguide(WR42.width_m), 1e-3), np.linspace(18e9, 26e9, 33), 9.8, 0.81, "nrw"),
    ],
)
def test_a_solver_s_renormalisation_is_named(holder, frequency_hz, eps, factor, method):
    data = at_50_ohm(holder, frequency_hz, eps, factor, on_metal=method == "reflection")
    material = extract(data, holder, method=method)
    assert MaterialFlag.WRONG_REFERENCE_IMPEDANCE.raised(material.flags).all()
    assert f"they give ε′ = {np.real(eps):g}" in material.doubts[0]


def test_a_lossless_ferrite_and_a_wrong_length_are_not_taken_for_it():
    holder = Holder(WR90, 2e-3)
    assert extract(network(holder, X_BAND, 12, 5.4), holder, magnetic=True).trusted.any()
    wrong = extract(network(Holder(WR90, 2e-3, after_m=2e-3), X_BAND, 9), holder)
    assert not wrong.trusted.any()
    assert not MaterialFlag.WRONG_REFERENCE_IMPEDANCE.raised(wrong.flags).any()
