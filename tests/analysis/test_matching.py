"""Matching networks, each simulated apart from the package: by scikit-rf, and by plain circuits."""

import numpy as np
import pytest
import skrf
from hypothesis import assume, given
from hypothesis import strategies as st

from sixport import InputError
from sixport.analysis import match
from tests.analysis.circuits import built, gamma_of, line, parallel, rlc, sweep

HZ = np.linspace(380e6, 480e6, 101)
ONE = np.array([500e6])
PARTS = {"series_l": "inductor", "series_c": "capacitor"}
PARTS |= {"shunt_l": "shunt_inductor", "shunt_c": "shunt_capacitor"}


@given(st.floats(0.5, 2000), st.floats(-1000, 1000))
def test_every_network_matches(r, x):
    ohms = complex(r, x)
    assume(abs(gamma_of(ohms)) > 0.002)
    result = match(sweep(ONE, ohms), 500e6, velocity_factor=0.7)
    assert result.networks
    for network in result.networks:
        assert abs(gamma_of(built(500e6, ohms, network))) < 0.001
        assert abs(network.path[-1, -1]) < 0.001
    for stub in result.stubs:
        seen = line(500e6, ohms, stub.distance_m, speed=0.7)
        for end, length_m in ((1e18, stub.open_length_m), (0, stub.shorted_length_m)):
            assert abs(gamma_of(parallel(seen, line(500e6, end, length_m, speed=0.7)))) < 0.001
    for one in result.quarter_waves:
        seen = line(500e6, ohms, one.distance_m, speed=0.7)
        assert abs(gamma_of(line(500e6, seen, one.length_m, one.impedance_ohm, speed=0.7))) < 0.001


@pytest.mark.parametrize(("ohms", "count"), [(200 - 100j, 2), (10 + 5j, 2), (20 + 60j, 4)])
def test_scikit_rf_finds_each_network_matched(ohms, count):
    data = sweep(ONE, ohms)
    medium = skrf.media.DefinedGammaZ0(data.to_network().frequency, z0=50)
    networks = match(data, 500e6).networks
    assert len(networks) == count
    for network in networks:
        whole = data.to_network()
        for element in network.elements:
            whole = getattr(medium, PARTS[element.kind])(float(element.value)) ** whole
        assert abs(whole.s[0, 0, 0]) < 1e-9


def test_pozars_example():
    """Example 5.1 of "Microwave Engineering": 200 − j100 Ω to 100 Ω at 500 MHz."""
    result = match(sweep(ONE, 200 - 100j).renormalised(100), 500e6)
    values = {e.kind: e.value for network in result.networks for e in network.elements}
    book = {"shunt_c": 0.92e-12, "series_l": 38.8e-9, "shunt_l": 46.1e-9, "series_c": 2.61e-12}
    assert values == pytest.approx(book, rel=0.006, abs=0)


def test_one_part_is_enough_on_the_unit_circle_and_none_for_a_match():
    kinds = [[e.kind for e in n.elements] for n in match(sweep(ONE, 50 + 20j), 500e6).networks]
    assert sorted(kinds) == [["series_c"], ["shunt_c", "series_l"]]
    result = match(sweep(HZ, 50, 1e-3), 400e6)
    assert result.networks == () and "matched already" in result.summary()


@pytest.mark.parametrize("q", [30, 600])
def test_a_frequency_between_the_points(q):
    def load(hz):
        return line(hz, rlc(hz, 433e6, 15, q), 4, db_per_m=0.3)

    for network in match(sweep(HZ, load(HZ)), 433.4e6).networks:
        assert abs(gamma_of(built(433.4e6, load(433.4e6), network))) < 0.001


def test_vswr_band_and_loss_with_lossy_e24_parts():
    def load(hz):
        return rlc(hz, 433e6, 12, 15)

    result = match(sweep(HZ, load(HZ)), 420e6, inductor_q=40, capacitor_q=150)
    for network in result.networks:

        def vswr(hz, network=network):
            size = abs(gamma_of(built(hz, load(hz), network, 40, 150, "e24")))
            return (1 + size) / (1 - size)

        assert network.vswr == pytest.approx(vswr(420e6), rel=1e-6)
        assert [vswr(network.band.low_hz), vswr(network.band.high_hz)] == pytest.approx(
            [2, 2], 1e-4
        )
        assert all(abs(e.e24 / e.value - 1) < 0.08 for e in network.elements)
    (alone,) = (n for n in match(sweep(ONE, 50 - 100j), 500e6).networks if len(n.elements) == 1)
    coil_ohm = 2 * np.pi * 500e6 * alone.elements[0].e24 / 50
    assert alone.loss_db == pytest.approx(10 * np.log10(1 + coil_ohm / 50))


@pytest.mark.parametrize(
    ("ohms", "at_hz", "words"),
    [(-20, 400e6, "active"), (30j, 400e6, "absorbs no"), (20, 1e9, "outside the sweep")],
)
def test_a_load_that_cannot_be_matched(ohms, at_hz, words):
    with pytest.raises(InputError, match=words):
        match(sweep(HZ, ohms, 1e-3), at_hz)
