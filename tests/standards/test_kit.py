"""Standards' models against circuit theory and scikit-rf, and kits' strength against the solver."""

from dataclasses import replace

import numpy as np
import pytest
import skrf

from sixport import InputError, Kit, calibrate, load_kit, measure
from sixport.standards.kit import Circuit, Definition, Offset, Thru
from sixport.standards.presets import ideal
from sixport.standards.strength import UNSOLVABLE, WEAK, assess_kit, kit_weakness
from tests.reflectometer import synthetic

HERTZ = np.linspace(1e9, 9e9, 9)
OMEGA = 2 * np.pi * HERTZ
BAND = np.linspace(3e8, 4.4e9, 83)


def reflection(ohms, z0=50):
    return (ohms - z0) / (ohms + z0)


@pytest.mark.parametrize(
    ("circuit", "ohms"),
    [
        (Circuit("open", capacitance_f=(5e-14, 1e-24)), 1 / (1j * OMEGA * (5e-14 + 1e-24 * HERTZ))),
        (Circuit("short", inductance_h=(2e-11,)), 2e-11j * OMEGA),
        (Circuit("match", inductance_h=(1e-10,), resistance_ohm=52), 52 + 1e-10j * OMEGA),
        (Circuit("short", Offset(delay_s=2e-11, z0=60)), 60j * np.tan(OMEGA * 2e-11)),
    ],
)
@pytest.mark.parametrize("z0", [50, 75])
def test_a_circuit_has_its_textbook_impedance(circuit, ohms, z0):
    assert circuit.reflection(HERTZ, z0) == pytest.approx(reflection(ohms, z0), abs=1e-12)


def test_a_lossy_offset_is_a_line_with_skin_effect():
    """The makers' model is the first order of this line, so the two agree closely."""
    skin = 2.2e9 * 30e-12 * np.sqrt(HERTZ / 1e9)
    series, shunt = skin * (1 + 1j) + 1j * OMEGA * 30e-12 * 50, 1j * OMEGA * 30e-12 / 50
    frequency = skrf.Frequency.from_f(HERTZ, unit="Hz")
    medium = skrf.media.DefinedGammaZ0(
        frequency, z0_port=50, z0=np.sqrt(series / shunt), gamma=np.sqrt(series * shunt)
    )
    line, offset = medium.line(1, "m"), Offset(delay_s=30e-12, loss_ohm_per_s=2.2e9)
    assert Thru(offset).s(HERTZ) == pytest.approx(line.s, abs=1e-5)
    ended = (line ** medium.short()).s[:, 0, 0]
    assert Circuit("short", offset).reflection(HERTZ, 50) == pytest.approx(ended, abs=2e-5)
    assert np.abs(ended).max() < 0.998


def test_a_waveguide_offset_is_dispersive():
    frequency = skrf.Frequency(8.2, 12.4, 5, "GHz")
    guide = skrf.media.RectangularWaveguide(frequency, a=22.86e-3, rho=None)
    offset = Offset(delay_s=0.01 / 299_792_458, cutoff_hz=guide.f_cutoff)
    expected = -np.exp(-2 * guide.gamma * 0.01)
    assert Circuit("short", offset).reflection(frequency.f, 50) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("name", ["default", "sol"])
def test_the_usual_kits_are_good_over_the_whole_band(name):
    report = assess_kit(load_kit(name), np.linspace(3e8, 4.4e9, 821))
    assert (report.spans, report.cures) == ((), ())


@pytest.mark.parametrize(
    ("gamma", "weak"),
    [
        ([-1, 1, 1j, -1j, 0], False),  # four on a circle do no harm
        (np.exp(1j * np.arange(6)), True),  # all on one circle
        ([-1, -0.5, 0, 0.5, 1], True),  # a line is a circle too
        ([-1, 1, 1j, 0, 0], True),  # only four differ
        ([0, 0.1, -0.1, 0.1j, -0.1j], True),
    ],
)
def test_the_geometry_that_makes_a_kit_weak(gamma, weak):
    assert (kit_weakness(gamma) > WEAK) == weak


def test_standards_are_named_where_they_coincide():
    kit = Kit(
        "k", (*load_kit("default").standards[:3], ideal("a", "open", 30), ideal("b", "short", 100))
    )
    span = assess_kit(kit, np.linspace(2e9, 3e9, 101)).spans[0]
    assert span.low_hz < 2.5e9 < span.high_hz  # a quarter wave turns a short into an open
    assert (span.worst_hz, span.cause) == (2.5e9, "standards 'open' and 'b' coincide")


def test_too_few_standards_are_counted_and_made_up():
    report = assess_kit(Kit("k", load_kit("default").standards[:3]), BAND)
    assert (report.weakness == UNSOLVABLE).all()
    assert "the kit has 3 known" in report.spans[0].cause
    assert report.cured_weakness.max() <= WEAK


def error_with(gamma, frequency_hz):
    """The rms error (F,) of calibrations with standards `gamma` (F, N), on a noisy junction."""
    errors = []
    for seed in range(2):
        board = synthetic.hybrid(frequency_hz, noise=1e-3, seed=seed)
        calibration = calibrate(board.standards({str(k): g for k, g in enumerate(gamma.T)}))
        errors += [measure(calibration, board.read(g)).gamma - g for g in (0.7, 0.7j, -0.7, -0.7j)]
    return np.sqrt(np.mean(np.abs(errors) ** 2, axis=0))


def test_weakness_foretells_the_error_of_random_kits():
    gamma = synthetic.random_loads(np.random.default_rng(0), 1000).reshape(200, 5)
    gamma *= np.linspace(0.2, 1, 200)[:, None]
    weakness, error = kit_weakness(gamma), error_with(gamma, synthetic.sweep(200))
    good, very_weak = weakness <= WEAK, weakness > 4 * WEAK
    assert min(good.sum(), very_weak.sum()) >= 10
    assert error[good].max() < 0.01
    assert np.median(error[very_weak]) > 3 * np.median(error[good])


def test_the_cure_cuts_the_error():
    kit, frequency_hz = load_kit("four-shorts"), np.linspace(3e8, 6e8, 8)
    cures = assess_kit(kit, frequency_hz).cures
    gamma = np.column_stack([s.reflection(frequency_hz) for s in kit.standards + cures])
    before, after = (error_with(g, frequency_hz) for g in (gamma[:, :5], gamma))
    assert after.max() < before.max() / 5


def test_a_kit_refuses_what_makes_no_sense():
    short = ideal("short", "short")
    with pytest.raises(InputError, match="one system impedance"):
        Kit("k", (short, replace(short, name="other", z0=75)))
    with pytest.raises(InputError, match="it has short"):
        Kit("k", (short,))["open"]
    with pytest.raises(InputError, match="no hint"):
        Definition("cable", None, known=False).reflection(1e9)
