"""Resonances, best match, bands and trimming, against circuit physics, NPL's cavity and a peer."""

import json
import pickle

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

from sixport import InputError, load_sparameters
from sixport.analysis import Quantity, analyse
from tests.analysis.circuits import dipole, gamma_of, line, parallel, rlc, sweep, within

HZ = np.linspace(380e6, 480e6, 201)
WIDE = np.linspace(0.3e9, 4.4e9, 401)


def test_the_real_cavity_gives_the_reports_figures(shared):
    result = analyse(load_sparameters(shared / "data/measured/cavity_q/cavity.s1p"))
    (cavity,) = result.resonances
    assert cavity.frequency_hz == pytest.approx(3.652938e9, abs=3e3)  # of a 5 MHz bandwidth
    assert cavity.q_loaded == pytest.approx(708, abs=1)
    assert cavity.q_unloaded == pytest.approx(862, abs=1)
    assert cavity.regime == "undercoupled"
    assert "assumed from its own scatter" in result.summary()
    assert "leaves out" in result.summary()


@pytest.mark.parametrize("ohms", [20, 120])
def test_q_agrees_with_scikit_rf(ohms):
    hz = np.linspace(425e6, 441e6, 101)
    data = sweep(hz, line(hz, rlc(hz, 433e6, ohms, 150), 0.1), 1e-4)
    peer = skrf.qfactor.Qfactor(data.to_network(), "reflection")
    peer.fit("NLQFIT7")
    (ours,) = analyse(data).resonances
    assert ours.frequency_hz == pytest.approx(peer.f_L, rel=1e-4)
    assert (ours.q_loaded, ours.q_unloaded) == pytest.approx((peer.Q_L, peer.Q_unloaded()), 2e-3)


@settings(max_examples=25)
@given(
    st.floats(415e6, 445e6), st.floats(12, 250), st.floats(20, 200), st.floats(0, 8), st.booleans()
)
def test_a_resonance_is_found_behind_any_cable(centre_hz, ohms, q, length_m, is_series):
    bare = rlc(HZ, centre_hz, ohms, q)
    load = line(HZ, bare if is_series else 2500 / bare, length_m, db_per_m=0.5)
    result = analyse(sweep(HZ, load, 1e-3))
    (found,) = result.resonances
    assert result.kind == "resonator"
    assert within(found.frequency_hz, centre_hz)
    assert within(found.q_unloaded, q) and found.q_unloaded.uncertainty < 0.02 * q
    assert within(found.q_loaded, q * ohms / (ohms + 50))
    assert within(found.coupling, 50 / ohms)


def test_band_edges_lie_between_the_points():
    hz = np.linspace(380e6, 480e6, 41)
    result = analyse(sweep(hz, rlc(hz, 433.3e6, 50, 30)), vswr=3)
    half = (3 - 1) / np.sqrt(3) / 30 / 2  # Q·t = (VSWR − 1)/√VSWR for a matched series circuit
    (band,) = result.bands
    edges = 433.3e6 * (np.hypot(1, half) + np.array([-half, half]))
    assert (band.low_hz, band.high_hz) == pytest.approx(edges, rel=1e-6)
    assert result.best_match.frequency_hz == pytest.approx(433.3e6, rel=1e-6)
    assert result.resonances[0].regime == "critically coupled"


def test_a_band_narrower_than_the_step_is_found():
    (band,) = analyse(sweep(HZ, rlc(HZ, 433.25e6, 50, 1500))).bands
    assert band.width_hz == pytest.approx(433.25e6 / np.sqrt(2) / 1500, rel=1e-3)


def test_noise_does_not_split_a_band_and_an_open_band_says_so():
    result = analyse(sweep(HZ, rlc(HZ, 470e6, 50, 5), 0.03))
    (band,) = result.bands
    assert band.open_above and not band.open_below
    assert "or higher" in result.headline


def test_each_resonance_of_a_two_band_antenna():
    load = parallel(rlc(WIDE, 0.9e9, 35, 30), rlc(WIDE, 2.4e9, 70, 40))
    result = analyse(sweep(WIDE, line(WIDE, load, 0.5, db_per_m=0.7), 1e-3))
    low, high = result.resonances
    assert (low.frequency_hz, high.frequency_hz) == pytest.approx((0.9e9, 2.4e9), rel=1e-3)
    assert (low.q_unloaded, high.q_unloaded) == pytest.approx((30, 40), rel=0.01)
    assert (low.regime, high.regime, len(result.bands)) == ("overcoupled", "undercoupled", 2)


def test_the_trim_brings_a_dipole_to_the_wanted_frequency():
    hz = np.linspace(13e6, 15.5e6, 101)

    def tuned(length_m):
        load = line(hz, dipole(hz, length_m), 15, db_per_m=0.5)
        return analyse(sweep(hz, load, 1e-3), target_hz=14.2e6, length_m=length_m)

    first = tuned(10.6)
    assert "shorten" in first.trim.summary() and "lengthen" in tuned(10).trim.summary()
    assert tuned(10.6 + first.trim.change_m).best_match.frequency_hz == pytest.approx(14.2e6, 5e-4)


@pytest.mark.parametrize(
    ("hz", "ohms", "words"),
    [
        (HZ, rlc(HZ, 520e6, 40, 20), "try sweeping higher"),
        (HZ, 50, "no resonance"),
        (HZ, 1e15, "no resonance"),
        (WIDE, line(WIDE, parallel(60, line(WIDE, 1e15, 0.4)), 0.3, db_per_m=1), "echoes"),
        (HZ[:4], 30, "4 usable points"),
        (HZ, rlc(HZ, 433e6, -20, 30), "active"),
        (HZ, rlc(HZ, 433e6, 50, 1e6), "too few points"),
    ],
)
def test_what_cannot_be_answered_gets_a_sentence(hz, ohms, words):
    result = analyse(sweep(hz, ohms, 1e-3), target_hz=433e6)
    assert words in result.summary()
    assert result.resonances == () and result.trim is None
    json.dumps(result.to_json(), allow_nan=False)


def test_an_active_load_has_no_vswr():
    result = analyse(sweep(HZ, -200, 1e-3))
    assert (result.kind, result.best_match, result.bands) == ("active", None, ())


@pytest.mark.parametrize("seed", range(8))
def test_noise_and_ripple_make_no_resonance(seed):
    gamma = 0.9 * np.exp(-2j * np.pi * WIDE * 1e-9) + 0.01 * np.exp(-1j * WIDE * seed * 4e-9)
    assert analyse(sweep(WIDE, 50 * (1 + gamma) / (1 - gamma), 3e-3, seed)).resonances == ()


def test_a_dip_of_another_shape_gets_no_q():
    gamma = 0.95 - 0.8 * np.exp(-(((HZ - 430e6) / 8e6) ** 4) - ((HZ - 430e6) / 3e7) ** 2)
    result = analyse(sweep(HZ, 50 * (1 + gamma) / (1 - gamma), 1e-3))
    assert [one.q_loaded for one in result.resonances] == [None]
    assert "no Q" in result.summary()


def test_a_sweep_from_dc_and_a_logarithmic_one():
    for hz in (np.linspace(0, 1e9, 401), np.geomspace(1e6, 3e9, 801)):
        ohms = rlc(np.maximum(hz, 1e-3), 433e6, 30, 20)
        assert within(analyse(sweep(hz, ohms, 1e-3)).resonances[0].q_unloaded, 20)


def test_a_network_is_taken_and_the_result_is_short_plain_and_portable():
    network = skrf.Network(f=HZ, f_unit="Hz", s=gamma_of(rlc(HZ, 433e6, 40, 30)))
    result = pickle.loads(pickle.dumps(analyse(network)))
    assert len(repr(result)) < 200 and "Best match" in repr(result)
    document = result.to_json()
    assert {"frequency_hz", "u_frequency_hz", "u_q_unloaded"} < document["resonances"][0].keys()
    assert document["bands"][0]["u_low_hz"] == result.bands[0].low_hz.uncertainty > 0


def test_an_estimate_is_written_to_its_uncertainty():
    assert Quantity(2.45003e9, 1.23e5).text("Hz") == "2.45003 ± 0.00012 GHz"
    assert Quantity(-1e-5, 0.02).text("Ω") == "0.000 ± 0.020 Ω"
    assert Quantity(1.5).text() == "1.5"


@pytest.mark.parametrize(
    "options",
    [
        {"vswr": 1},
        {"kind": "filter"},
        {"at_hz": 1e9},
        {"target_hz": 0},
        {"velocity_factor": 66},
        {"length_m": 1, "velocity_factor": 0.66},
    ],
)
def test_impossible_options_are_refused(options):
    with pytest.raises(InputError):
        analyse(sweep(HZ, 50), **options)


def test_the_passband_of_a_real_filter_gets_no_q(shared):
    port = load_sparameters(shared / "data/formats/Agilent_E5071B.s4p", port=2)
    assert [one.q_loaded for one in analyse(port).resonances] == [None]
