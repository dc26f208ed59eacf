"""Everything that can go on the test port."""

import cmath

import numpy as np
import pytest
import skrf

from sixport_sim import LOADS, Bench, behind, resonator

HZ = np.linspace(0.3e9, 4.4e9, 411)


def reflection(load, hz=HZ):
    return Bench(load=load).true_reflection(hz)


@pytest.mark.parametrize(
    ("load", "gamma"),
    [
        ("short", -1),
        (" Open ", 1),
        (0.2 - 0.1j, 0.2 - 0.1j),
        ("0.5@90", 0.5j),
        ("0.1 + 0.2j", 0.1 + 0.2j),
        ("75ohm", 0.2),
        ("50+100j ohm", 0.5 + 0.5j),
        (lambda hz: 0.25, 0.25),
        (lambda hz: cmath.rect(0.5, 0 * hz) if hz > 0 else 0, 0.5),
    ],
)
def test_spellings(load, gamma):
    assert reflection(load) == pytest.approx(gamma)
    assert reflection(load, 1e9) == pytest.approx(gamma)


def test_only_the_amplifier_has_gain():
    assert [name for name in LOADS if np.abs(reflection(name)).max() > 1 + 1e-12] == ["amplifier"]


def test_the_antenna_resonates_in_the_band():
    magnitude = np.abs(reflection("antenna"))
    assert HZ[magnitude.argmin()] == 2.45e9
    assert magnitude.min() < 0.1 < 0.9 < magnitude.max()


def test_a_cable_and_a_resonator_agree_with_scikit_rf():
    frequency = skrf.Frequency.from_f(HZ, unit="Hz")
    air = skrf.media.DefinedGammaZ0(frequency, gamma=2j * np.pi * HZ / skrf.constants.c)
    henries = 8 * 30 / (2 * np.pi * 1e9)
    circuit = (
        air.resistor(30) ** air.inductor(henries) ** air.capacitor(1 / (2e9 * np.pi) ** 2 / henries)
    )
    expected = air.line(0.1, "m") ** air.attenuator(-2) ** circuit ** air.short()
    load = behind(resonator(1e9, ohm=30, q=8), delay_s=0.1 / skrf.constants.c, pad_db=2)
    assert reflection(load) == pytest.approx(expected.s[:, 0, 0])


def test_a_touchstone_file_is_interpolated_and_referred_to_50_ohms(tmp_path):
    network = skrf.Network(f=HZ[::5], f_unit="Hz", s=reflection("antenna", HZ[::5]), z0=50)
    network.renormalize(75)
    network.write_touchstone(tmp_path / "antenna.s1p")
    for load in network, tmp_path / "antenna.s1p", str(tmp_path / "antenna.s1p"):
        assert reflection(load) == pytest.approx(reflection("antenna"), abs=2e-3)
    assert reflection(network, 9e9) == pytest.approx(reflection("antenna", 4.4e9))


@pytest.mark.parametrize(
    ("load", "words"),
    [
        ("antena", "antenna"),
        ("-50ohm", "no load"),
        (np.nan, "finite"),
        (None, "None"),
        ("no.s1p", "cannot read"),
    ],
)
def test_a_bad_load_is_refused_and_the_old_one_stays(load, words):
    bench = Bench(load="short")
    with pytest.raises(ValueError, match=words):
        bench.connect(load)
    assert (bench.load, bench.true_reflection(1e9)) == ("short", -1)


@pytest.mark.parametrize("text", ["", "hello\n", "# GHz S RI R 50\n1 nan 0\n"])
def test_a_damaged_touchstone_file_is_refused(tmp_path, text):
    (tmp_path / "bad.s1p").write_text(text)
    with pytest.raises(ValueError, match=r"network|Touchstone"):
        Bench(load=tmp_path / "bad.s1p")


def test_a_trimmed_antenna_resonates_higher():
    hz = np.linspace(2e9, 3e9, 1001)
    assert hz[np.abs(reflection("antenna:0.98", hz)).argmin()] == pytest.approx(2.5e9, abs=1e6)


def test_the_faulty_cable_is_what_scikit_rf_builds():
    gamma = 0.7 / 8.6858896 * np.sqrt(HZ / 1e9) + 2j * np.pi * HZ / (0.66 * 299_792_458)
    cable = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(HZ, unit="Hz"), z0=50, gamma=gamma)
    far = cable.shunt_capacitor(0.3e-12) ** cable.line(0.8, "m") ** cable.open()
    assert reflection("faulty_cable:0.4") == pytest.approx((cable.line(0.4, "m") ** far).s[:, 0, 0])
    with pytest.raises(ValueError, match="on the cable"):
        reflection("faulty_cable:2")
