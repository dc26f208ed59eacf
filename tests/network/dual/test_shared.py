"""An error that a board shares over its sweep stays shared in the pair's result."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from sixport.core.covariance import covariance_of_modes
from sixport.network import Tolerances, measure_reciprocal
from sixport.network.dual import reflections
from sixport.reflectometer import measure
from sixport_sim.dual import band_pass
from tests.network.dual.pairs import Meters

HZ = np.linspace(1.9e9, 2.1e9, 5)
ERROR = 3e-5 * (1 + 2j) * np.linspace(1, 2, 5)


@pytest.mark.parametrize("way", ["apply", "uncorrected", "reciprocal"])
def test_the_mode_is_what_that_error_does_to_the_result(monkeypatch, way):
    meters = Meters(HZ)
    readings, shift = meters.read(band_pass()), [0]

    def measured(port, sweep, **options):
        """One sweep of the device has a shared error, and may be moved by it."""
        result = measure(port, sweep, drift=False, **options)
        if sweep is not readings.port2[1]:
            return replace(result, shared=None)
        covariance = result.covariance + covariance_of_modes(ERROR[:, None])
        shared, gamma = ERROR[:, None, None, None], result.gamma + shift[0] * ERROR
        return replace(result, gamma=gamma, covariance=covariance, shared=shared)

    monkeypatch.setattr(reflections, "measure", measured)
    if way == "reciprocal":
        correct = partial(measure_reciprocal, meters.ports, phase_deg=0)
    else:
        stated = Tolerances(repeatability=0, line_length_m=0)
        correct = getattr(meters.calibrate(tolerances=stated), way)
    result = correct(readings)
    shift[0] = 5
    moved = (correct(readings).s - result.s) / 5
    (mode,) = np.moveaxis(result.shared, -1, 0)
    assert min(np.abs(moved - sign * mode).max() for sign in (1, -1)) < 0.1 * np.abs(moved).max()
