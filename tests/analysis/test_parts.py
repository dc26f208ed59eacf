"""Components, cables and two-ports, with no hint of which is which."""

import numpy as np
import pytest
import skrf

from sixport import SParameters, load_sparameters
from sixport.analysis import analyse
from sixport_sim import LOADS
from tests.analysis.circuits import (
    LIGHT,
    chain,
    chebyshev,
    line,
    noisy,
    parallel,
    rlc,
    sweep,
    within,
)

HZ = np.linspace(1e6, 900e6, 201)
JW = 2j * np.pi * HZ


def test_a_capacitor_with_its_leads():
    result = analyse(sweep(HZ, 0.3 + 1 / (JW * 100e-12) + JW * 2e-9, 3e-4), at_hz=50e6)
    part = result.component
    assert (result.kind, part.kind) == ("component", "capacitor")
    assert within(part.value, 100e-12) and part.value.uncertainty < 0.1e-12
    assert within(part.esr_ohm, 0.3)
    assert within(part.q, (1 / (np.pi * 1e8 * 100e-12) - np.pi * 1e8 * 2e-9) / 0.3)
    assert within(part.self_resonance_hz, 1 / (2 * np.pi * np.sqrt(100e-12 * 2e-9)))


def test_an_inductor_with_its_own_capacitance():
    part = analyse(sweep(HZ, parallel(1 + JW * 100e-9, 1 / (JW * 0.8e-12), 8e3), 1e-3)).component
    assert part.kind == "inductor" and within(part.value, 100e-9)
    assert within(part.self_resonance_hz, 1 / (2 * np.pi * np.sqrt(100e-9 * 0.8e-12)))


def test_what_the_sweep_cannot_show_of_a_part_is_not_given():
    part = analyse(sweep(HZ, 1 / (JW * 5e-12), 1e-3)).component
    assert within(part.value, 5e-12) and (part.q, part.self_resonance_hz) == (None, None)
    assert analyse(sweep(HZ, 1e15)).component is None


def test_a_resistor():
    part = analyse(sweep(HZ, 75 + JW * 1e-9, 1e-3)).component
    assert part.kind == "resistor" and within(part.value, 75)


@pytest.mark.parametrize(("end_ohm", "end"), [(1e15, "open"), (0, "shorted")])
@pytest.mark.parametrize(("length_m", "ohms"), [(0.1, 50), (3, 75), (12, 52)])
def test_a_cable(end_ohm, end, length_m, ohms):
    data = sweep(HZ, line(HZ, end_ohm, length_m, ohms, db_per_m=0.5, speed=0.8), 1e-3)
    result = analyse(data, velocity_factor=0.8, at_hz=250e6)
    cable = result.cable
    assert (result.kind, cable.end, result.resonances) == ("cable", end, ())
    assert within(cable.length_m, length_m) and within(cable.impedance_ohm, ohms)
    assert within(cable.loss_db_per_m, 0.25)
    assert within(analyse(data, length_m=length_m).cable.velocity_factor, 0.8)


def test_scikit_rfs_coaxial_line():
    medium = skrf.media.Coaxial(
        skrf.Frequency.from_f(HZ[10:], unit="Hz"), z0_port=50, Dint=0.91e-3, Dout=2.95e-3,
        epsilon_r=2.25, tan_delta=4e-4, sigma=5.8e7,
    )  # fmt: skip
    cable = analyse(medium.line(2, "m") ** medium.open(), length_m=2, at_hz=HZ[100]).cable
    assert cable.velocity_factor == pytest.approx(1 / 1.5, rel=0.003)
    assert cable.impedance_ohm == pytest.approx(medium.z0[90].real, rel=0.003)
    assert cable.loss_db_per_m == pytest.approx(8.686 * medium.gamma[90].real, rel=0.02)


def test_a_cable_whose_end_absorbs_gives_no_loss():
    result = analyse(sweep(HZ, line(HZ, 150, 3, db_per_m=0.5), 1e-3))
    assert within(result.cable.length_m, 3) and result.cable.loss_db is None
    assert "absorbs" in result.summary()


def test_a_chebyshev_filter_gives_its_published_figures():
    hz = np.linspace(0.7e9, 1.3e9, 301)
    result = analyse(SParameters(hz, noisy(chebyshev(hz), 3e-4)), at_hz=1e9)
    passes = result.two_port
    (band,) = passes.passbands
    assert within(passes.ripple_db, 0.5, slack=1e-3) and within(passes.loss_db, 0)
    edge = np.cosh(np.arccosh(1 / np.sqrt(10**0.05 - 1)) / 3)  # times the ripple's bandwidth
    assert within(band.width_hz, 0.1e9 * edge, slack=1e4)
    assert within(passes.group_delay_s, (2 * 1.5963 + 1.0967) / (2 * np.pi * 0.1e9))
    assert (result.kind, result.cable, result.resonances) == ("two-port", None, ())


def test_a_resonator_in_transmission():
    hz = np.linspace(380e6, 480e6, 201)
    data = SParameters(hz, noisy(chain(hz, ("series", rlc(hz, 433e6, 100, 80))), 3e-4))
    (found,) = analyse(data).resonances
    assert within(found.q_loaded, 40) and within(found.q_unloaded, 80)


def test_a_notch_has_two_passbands_and_an_amplifier_has_gain():
    notch = chain(HZ, ("shunt", rlc(HZ, 400e6, 1, 300)))
    low, high = analyse(SParameters(HZ, noisy(notch, 1e-3))).two_port.passbands
    assert low.open_below and high.open_above and low.high_hz < 400e6 < high.low_hz
    amplifier = np.ones((len(HZ), 1, 1)) * [[0.1, 0], [10, 0.1]]
    assert "gain 20.0" in analyse(SParameters(HZ, noisy(amplifier, 1e-3))).headline


def test_a_cable_measured_from_both_ends():
    s = np.exp(-JW * 2 / (0.7 * LIGHT) - 0.1 * np.sqrt(HZ / 1e9))[:, None, None] * (1 - np.eye(2))
    cable = analyse(SParameters(HZ, noisy(s, 1e-3)), length_m=2, at_hz=250e6).cable
    assert within(cable.velocity_factor, 0.7) and within(cable.loss_db, 0.05 * 8.6859)


def test_two_ports_that_are_not_joined():
    result = analyse(SParameters(HZ, noisy(np.ones((len(HZ), 1, 1)) * np.eye(2), 1e-3)))
    assert result.two_port is None and "Nothing passes" in result.summary()


def test_a_real_thru_has_the_delay_of_its_phase(shared):
    thru = load_sparameters(shared / "data/measured/solt_coax/kit/Thru(ff)_101504.s2p")
    slope = np.polyfit(thru.frequency_hz, np.unwrap(np.angle(thru.s[:, 1, 0])), 1)[0]
    assert analyse(thru).cable.delay_s == pytest.approx(-slope / (2 * np.pi), rel=1e-3)


def test_a_fault_in_a_cable_widens_the_error_of_its_length():
    hz = np.linspace(0.3e9, 4.4e9, 101)
    result = analyse(SParameters(hz, noisy(LOADS["faulty_cable"][1](hz), 3e-4)[:, None, None]))
    assert within(result.cable.length_m, 1.2, 2) and "`sixport tdr`" in result.summary()
