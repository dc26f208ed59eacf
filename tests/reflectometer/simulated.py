"""Calibrations on the simulator's circuits, in volts, with no board in between."""

import numpy as np

from sixport import Readings, load_kit, measure
from sixport.instrument.practice import connect_standard
from tests.reflectometer.synthetic import random_loads

SWEEP_HZ = np.linspace(0.3e9, 4.4e9, 42)
LOADS = random_loads(np.random.default_rng(0), 12)


def read(bench, load=None, level_dbm=5.0, sweep_hz=SWEEP_HZ):
    if load is not None:
        bench.connect(load)
    return Readings(*bench.sweep_volts(sweep_hz, samples=8, level_dbm=level_dbm), "V")


def read_kit(bench, name="default", sweep_hz=SWEEP_HZ):
    kit, standards = load_kit(name), []
    for definition in kit.standards:
        connect_standard(bench, kit, definition)
        standards.append(definition.measured(read(bench, sweep_hz=sweep_hz)))
    return standards


def stepped_loads(bench):
    """What `find_detector` takes: three loads at the four levels of an ADF4351."""
    loads = ("short", "open", "cable_open")
    return [[read(bench, load, level) for level in (5, 2, -1, -4)] for load in loads]


def errors(calibration, bench, sweep_hz=SWEEP_HZ, **options):
    """|ΔΓ|, its reported uncertainty and whether it is trusted, for a spread of passive loads."""
    results = [
        measure(calibration, read(bench, gamma, sweep_hz=sweep_hz), **options) for gamma in LOADS
    ]
    error = np.array([r.gamma for r in results]) - LOADS[:, None]
    return np.abs(error), *np.array([(r.uncertainty, r.trusted) for r in results]).swapaxes(0, 1)
