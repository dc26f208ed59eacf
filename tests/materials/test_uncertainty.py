"""The stated covariance against the scatter of repeated simulated measurements."""

from dataclasses import replace

import numpy as np
import pytest

from sixport.materials import Holder, MaterialFlag, extract
from sixport.network import SParameters
from tests.materials.samples import WR90, network

RUNS = 4000
ONE_SPOT = 10e9 + np.arange(RUNS)  # a hertz apart: each point is one more run
CERTAIN = {"thickness_uncertainty_m": 0, "length_uncertainty_m": 0, "wall_loss_db_per_m": 0}
EXACT = Holder(WR90, 3e-3, before_m=7e-3, after_m=4e-3, **CERTAIN)
CASES = [
    ("nrw", 1),
    ("nrw", "both"),
    ("nonmagnetic", "both"),
    ("nonmagnetic", 2),
    ("reflection", 1),
    ("transmission", "both"),
]


def parts(material):
    eps, mu = material.permittivity, material.permeability
    return np.array([eps.real, -eps.imag, mu.real, -mu.imag])


def clean(holder, frequency_hz, method):
    mu = 1.6 - 0.2j if method == "nrw" else 1
    return network(holder, frequency_hz, 5 - 1j, mu, on_metal=method == "reflection")


@pytest.mark.parametrize("gap_m", [0, 1e-4])
@pytest.mark.parametrize(("method", "port"), CASES)
def test_correlated_errors_in_s(method, port, gap_m):
    rng, s = np.random.default_rng(0), clean(EXACT, ONE_SPOT, method).s
    size = 2 * s[0].size
    mixing = rng.normal(size=(size, size)) * (0.01 if gap_m else 1e-3) / size
    errors = (rng.normal(size=(RUNS, size)) @ mixing.T).view(complex).reshape(s.shape)
    holder = replace(EXACT, gap_m=gap_m)
    options = {"method": method, "port": port, "estimate": 6}

    def solve(scale):
        data = SParameters(ONE_SPOT, s + errors, covariance=scale * mixing @ mixing.T)
        return extract(data, holder, **options)

    material = solve(1)
    stated = (solve(2).covariance - material.covariance).mean(axis=0)  # less the gap's own share
    assert np.cov(parts(material)) == pytest.approx(stated, abs=0.08 * stated.max())


def test_independent_errors_in_s_and_the_loss_tangent():
    rng, data = np.random.default_rng(1), clean(EXACT, ONE_SPOT, "nrw")
    data.s = data.s + 0.002 * rng.normal(size=(RUNS, 2, 2, 2)) @ [1, 1j]
    material = extract(data, EXACT, s_uncertainty=0, estimate=8)  # the scatter alone tells it
    stated = material.covariance.mean(axis=0)
    assert np.cov(parts(material)) == pytest.approx(stated, abs=0.1 * stated.max())
    assert material.tan_delta.std() == pytest.approx(
        material.tan_delta_uncertainty.mean(), rel=0.06
    )
    spread = material.tan_delta_mu_uncertainty.mean()
    assert material.tan_delta_mu.std() == pytest.approx(spread, rel=0.06)


@pytest.mark.parametrize(("method", "port"), CASES)
def test_errors_in_the_lengths(method, port):
    frequency_hz, step = np.array([9e9, 11e9]), 1e-6
    stated = replace(EXACT, thickness_uncertainty_m=step, length_uncertainty_m=step)
    options = {"method": method, "port": port, "estimate": 6, "s_uncertainty": 1e-9}
    material = extract(clean(EXACT, frequency_hz, method), stated, **options)
    truths = [  # the thickness, the position and the holder's length, each out by itself
        replace(EXACT, thickness_m=3e-3 + step, after_m=4e-3 - step),
        replace(EXACT, before_m=7e-3 + step, after_m=4e-3 - step),
        replace(EXACT, after_m=4e-3 + step),
    ]
    moves = [
        parts(extract(clean(truth, frequency_hz, method), stated, **options)) - parts(material)
        for truth in truths
    ]
    found = np.sqrt(np.sum(np.square(moves), axis=0)).T
    assert material.uncertainty == pytest.approx(found, rel=0.02, abs=0.01 * found.max())


@pytest.mark.parametrize(("name", "value"), [("gap_m", 1e-4), ("wall_loss_db_per_m", 2.0)])
def test_a_correction_is_uncertain_by_a_fifth_of_itself(name, value):
    data = clean(EXACT, np.array([9e9, 11e9]), "nrw")
    less, material, more = (
        extract(data, replace(EXACT, **{name: share * value}), estimate=8, s_uncertainty=1e-9)
        for share in (0.8, 1, 1.2)
    )
    assert material.uncertainty == pytest.approx(abs(parts(more) - parts(less)).T / 2, rel=0.02)


def test_a_transmission_is_assumed_good_to_half_a_percent_and_a_floor():
    data = clean(EXACT, np.linspace(9e9, 11e9, 21), "transmission")
    variance = (0.005 * abs(data.s[:, 1, 0]) + 1e-4) ** 2 / 2
    stated = SParameters(data.f, data.s, covariance=variance[:, None, None] * np.eye(8))
    assumed, known = (extract(one, EXACT, method="transmission") for one in (data, stated))
    assert assumed.uncertainty == pytest.approx(known.uncertainty, rel=1e-3)


def test_a_loss_tangent_is_certain_if_both_parts_move_in_proportion():
    material = extract(clean(EXACT, np.array([10e9]), "nrw"), EXACT, estimate=8)
    move = 0.01 * parts(material)[:, 0]
    scaled = replace(material, covariance=np.outer(move, move)[None])
    assert [scaled.tan_delta_uncertainty, scaled.tan_delta_mu_uncertainty] == pytest.approx(
        np.zeros((2, 1)), abs=1e-8
    )


@pytest.mark.parametrize(("eps", "mu"), [(5 + 0.3j, 1.6 - 0.4j), (5 - 1j, 1.6 + 0.1j)])
def test_gain_beyond_the_uncertainty_is_flagged(eps, mu):
    data = network(EXACT, np.linspace(9e9, 11e9, 11), eps, mu)
    for s_uncertainty, raised in ((0.001, True), (0.1, False)):
        flags = extract(data, EXACT, estimate=8, s_uncertainty=s_uncertainty).flags
        assert np.all(MaterialFlag.NEGATIVE_LOSS.raised(flags) == raised)
