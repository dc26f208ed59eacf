"""The junctions against scikit-rf's circuit solver and the published figures."""

from dataclasses import replace

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from skrf.circuit import Circuit
from skrf.media import DefinedGammaZ0

from sixport_sim import HybridJunction, Medium, Pad, SampledLine
from sixport_sim.arrays import LIGHT_M_PER_S
from tests.sim.lines import lossless, noise_gain, nominal

HZ = np.linspace(0.3e9, 4.4e9, 7)
FREQUENCY = skrf.Frequency.from_f(HZ, unit="Hz")
OMEGA = 2 * np.pi * HZ
PROBE_OHM = 1e9


def network(name, s):
    s = np.broadcast_to(s, (len(HZ), *np.shape(s)[-2:])).astype(complex)
    return skrf.Network(frequency=FREQUENCY, s=s, z0=50, name=name)


def to_ground(name, ohm):
    return network(name, ((ohm - 50) / (ohm + 50))[:, None, None])


def parallel(*ohms):
    return 1 / sum(1 / ohm for ohm in ohms)


def chip(ohm, stray):
    return parallel(ohm, 1 / (1j * OMEGA * stray.resistor_f)) + 1j * OMEGA * stray.resistor_h


def detector_ohm(detector):
    stray, diode = detector.parasitics, detector.diode
    stored_f = diode.junction_f + diode.transit_s / diode.video_ohm()
    junction = parallel(diode.video_ohm(), 1 / (1j * OMEGA * stored_f))
    lead = 1j * OMEGA * (diode.package_h + stray.via_h) + 1 / (1j * OMEGA * detector.hold_f)
    dc_return = chip(detector.return_ohm, stray) + 1j * OMEGA * stray.via_h
    node = parallel(junction + diode.series_ohm + lead, dc_return, 1 / (1j * OMEGA * stray.node_f))
    return chip(detector.tap_ohm, stray) + node


def test_the_reference_line_agrees_with_a_circuit_solver():
    line = nominal("reference-esd")
    table, stray = line.medium, line.parasitics
    eps, loss, z0 = (
        np.interp(HZ, table.frequency_hz, x)
        for x in (table.eps_eff, table.loss_db_per_m, table.z0_ohm)
    )
    gamma = loss / 8.685889638 + 1j * OMEGA * np.sqrt(eps) / LIGHT_M_PER_S
    strip = DefinedGammaZ0(FREQUENCY, z0_port=50, z0=z0, gamma=gamma)
    probes = [Circuit.Port(FREQUENCY, f"v{k}", z0=PROBE_OHM) for k in range(4)]
    parts = [
        (at, [(to_ground(f"tap{k}", detector_ohm(line.detectors[k])), 0), (probes[k], 0)])
        for k, at in enumerate(line.tap_positions_m)
    ]
    for k, pad in enumerate(line.pads):
        parts.append((pad.position_m, strip.resistor(chip(pad.series_ohm, stray), name=f"r{k}")))
        for side, ohm in zip((-1, 1), pad.shunt_ohm, strict=True):
            leg = to_ground(f"leg{k}{side}", chip(ohm, stray) + 1j * OMEGA * stray.via_h)
            parts.append((pad.position_m + side * pad.span_m / 2, [(leg, 0)]))
    esd = line.esd
    clamp_ohm = esd.series_ohm + 1j * OMEGA * esd.series_h + 1 / (1j * OMEGA * esd.capacitance_f)
    parts.append((esd.position_m, [(to_ground("esd", clamp_ohm), 0)]))
    parts.append((line.length_m, [(Circuit.Port(FREQUENCY, "source"), 0)]))

    nodes, here = [[(Circuit.Port(FREQUENCY, "test"), 0)]], 0.0
    for k, (at, part) in enumerate(sorted(parts, key=lambda item: item[0])):
        piece, here = strip.line(at - here, "m", name=f"line{k}"), at
        nodes[-1].append((piece, 0))
        if isinstance(part, list):
            nodes.append([(piece, 1), *part])
        else:
            nodes += [[(piece, 1), (part, 0)], [(part, 1)]]
    s = Circuit(nodes).network.s  # its ports: test, the four probes, source

    response = line.response(HZ)
    assert response.s == pytest.approx(s[:, [5, 0]][:, :, [5, 0]], abs=1e-6)
    assert response.taps == pytest.approx(
        s[:, 1:5][:, :, [5, 0]] * (2 * PROBE_OHM) ** 0.5, abs=1e-5
    )


def test_the_hybrid_agrees_with_a_circuit_of_couplers_and_dividers():
    junction = HybridJunction(pad_db=0.0)
    c, d = 10 ** (-6 / 20), 10 ** (-36 / 20)
    t = np.sqrt(1 - c**2 - d**2)
    coupler = network(
        "coupler", [[0, t, 1j * c, d], [t, 0, d, 1j * c], [1j * c, d, 0, t], [d, 1j * c, t, 0]]
    )

    def two_port(name, gain):
        return network(name, np.asarray(gain)[..., None, None] * np.array([[0, 1], [1, 0]]))

    def divider(name, ways):
        s = np.zeros((ways + 1, ways + 1))
        s[0, 1:] = s[1:, 0] = ways**-0.5
        return network(name, s)

    def port(name):
        return Circuit.Port(FREQUENCY, name), 0

    cable = two_port("cable", np.exp(-1j * OMEGA * junction.delay_s))
    pad = two_port("pad", 1 / (1.5 * t * 2**0.5))
    half, forward, reflected = divider("half", 2), divider("forward", 3), divider("reflected", 3)
    nodes = [[port("source"), (coupler, 0)], [port("test"), (cable, 1)], [(cable, 0), (coupler, 1)]]
    nodes += [[(coupler, 2), (half, 0)], [(half, 1), (forward, 0)]]
    nodes += [[(coupler, 3), (pad, 0)], [(pad, 1), (reflected, 0)]]
    for k in range(3):
        shift, adder = two_port(f"shift{k}", np.exp(-2j * np.pi * k / 3)), divider(f"adder{k}", 2)
        nodes += [[(forward, k + 1), (shift, 0)], [(shift, 1), (adder, 1)]]
        nodes += [[(reflected, k + 1), (adder, 2)], [(adder, 0), port(f"v{k}")]]
    s = Circuit([*nodes, [(half, 2), port("v3")]]).network.s

    response = junction.response(HZ)
    detector_s = junction.detectors[0].admittance(HZ)[:, None, None]
    assert response.s == pytest.approx(s[:, :2, :2], abs=1e-9)
    assert response.taps == pytest.approx(s[:, 2:, :2] * 20 / (1 + 50 * detector_s), abs=1e-9)


def test_the_1990_line_has_its_published_noise_gains():
    gains = noise_gain(lossless(nominal("1990")), np.array([0.3e9, 1e9, 3e9]))
    assert gains == pytest.approx([207, 75, 179], rel=0.01)


def test_the_1990_line_is_blind_at_6_ghz_and_pairs_its_taps_at_3():
    line = lossless(nominal("1990"))
    blind_hz = LIGHT_M_PER_S / (2 * 17.18e-3 * 2.12**0.5)
    assert blind_hz == pytest.approx(6e9, rel=0.002)
    response = line.response(blind_hz)
    volts = np.abs(response.tap_volts(response.waves(0.3 + 0.4j)))
    assert volts == pytest.approx(volts[0])
    q = line.response(blind_hz / 2).q_points
    assert np.angle(q[:2] / q[2:]) == pytest.approx(0, abs=1e-6)


def test_an_unloaded_line_has_its_q_points_on_the_unit_circle():
    line = lossless(nominal("1990"))
    light = line.with_detectors([replace(d, return_ohm=1e9) for d in line.detectors])
    assert np.abs(light.response(HZ).q_points) == pytest.approx(1, abs=1e-3)


def test_the_hybrid_has_the_published_noise_gain_of_its_kind():
    assert noise_gain(nominal("hybrid"), HZ) == pytest.approx(1.8, abs=0.05)


def test_a_detector_reads_nothing_at_its_q_point():
    response = nominal("reference").response(HZ)
    for k in range(4):
        volts = response.tap_volts(response.waves(response.q_points[:, k], 0.3j))
        assert np.abs(volts[:, k]).max() < 1e-12 * np.abs(volts).max()


@given(
    st.lists(st.floats(0, 0.1), min_size=5, max_size=5),
    st.floats(1, 100),
    st.floats(30, 80),
    st.floats(1e6, 2e10),
)
def test_any_line_is_reciprocal_and_passive(positions_m, pad_ohm, z0, frequency_hz):
    reference = nominal("reference")
    pad = Pad(positions_m[4], pad_ohm, (200.0, 300.0))
    medium = Medium((1e9,), (3.0,), (5.0,), (z0,))
    line = SampledLine(medium, 0.1, tuple(positions_m[:4]), reference.detectors, (pad,))
    s = line.response(frequency_hz).s
    assert s[0, 1] == pytest.approx(s[1, 0])
    assert np.linalg.norm(s, 2) < 1


def test_warmth_lengthens_the_line():
    line = nominal("reference")
    cold, warm = (line.response(4e9, celsius).s[1, 0] for celsius in (27, 37))
    radians = 2 * np.pi * 4e9 * 3.318**0.5 * line.length_m / LIGHT_M_PER_S
    assert np.angle(cold / warm) == pytest.approx(radians * 10 * 250e-6, rel=0.15)
