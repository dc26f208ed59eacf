"""Other people's six-ports, on the simulator."""

from dataclasses import replace

import numpy as np

from sixport import calibrate, fit_detector
from sixport_sim import Bench, DetectorCircuit, HybridJunction, LogAmplifier, Source
from sixport_sim.bench import junction_of
from tests.reflectometer import simulated

SWEEP_HZ = np.linspace(2e9, 3e9, 11)
DIODE = DetectorCircuit()
NEGATIVE = DetectorCircuit(polarity=-1, pedestal_v=0.012)
FALLING = DetectorCircuit(amplifier=LogAmplifier())
RISING = DetectorCircuit(amplifier=LogAmplifier(0.025, 0.25, 10.0, 6, 14.3))
PURE = Source(harmonics=False)


def hybrids(*detectors, reference=True, unit=0, noise_v=3e-5):
    junction = HybridJunction(detectors=detectors, reference=reference)
    return Bench(junction, seed=unit, unit=unit, noise_v=noise_v, source=PURE)


def taps(count, unit=0):
    """The reference board's padded line, with `count` taps along it."""
    line = junction_of("reference")
    places = np.interp(np.linspace(0, 3, count), range(4), line.tap_positions_m)
    line = replace(line, tap_positions_m=tuple(places), detectors=line.detectors[:1] * count)
    return Bench(line, seed=unit, unit=unit, noise_v=3e-6, source=PURE)


def table(bench, rows=None):
    """Its diode table over the top 55 dB, in every row or in so many."""
    power, volts = (column[-56:] for column in bench.diode_table(2.5e9))
    at = np.linspace(0, len(power) - 1, rows or len(power)).round().astype(int)
    return power[at], volts[at]


def read(bench, load, sweep_hz=SWEEP_HZ):
    return simulated.read(bench, load, sweep_hz=sweep_hz)


def read_kit(bench, kit="default"):
    return simulated.read_kit(bench, kit, SWEEP_HZ)


def calibrated(bench, kit="default", rows=None, **options):
    return calibrate(read_kit(bench, kit), fit_detector(*table(bench, rows)), **options)


def assert_honest(calibration, bench, median_error, trusted_share=0.97):
    error, u, trusted = simulated.errors(calibration, bench, SWEEP_HZ)
    assert trusted.mean() >= trusted_share
    error, u = error[trusted > 0], u[trusted > 0]
    assert np.median(error) < median_error
    assert np.all(error < np.maximum(5 * u, 0.02))
    assert np.mean(error < 2 * u) > 0.9
    assert np.median(error / u) > 0.2
