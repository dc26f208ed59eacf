"""From the standards' raw readings to the evidence that a calibration is solved from."""

import functools
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.flags import Flag, describe_spans
from sixport.core.grid import SAME_FREQUENCY, nearest
from sixport.errors import CalibrationError, SixportWarning
from sixport.reflectometer.calibration.evidence import Evidence
from sixport.reflectometer.detector.law import Detector
from sixport.reflectometer.noise import Noise, above_noise, converter_step, estimate_noise, weigh
from sixport.reflectometer.samples import gather
from sixport.standards.standard import Standard

# A detector that reads something at fewer of the frequencies than this, beside the best, is dead.
_LIVE_SHARE = 0.1


def aligned(standard: Standard, grid_hz: Real) -> Standard:
    """The standard with each frequency that only rounding parts from the grid put on the grid."""
    readings = standard.readings
    own_hz = readings.frequency_hz
    nearest_hz = grid_hz[nearest(grid_hz, own_hz)]
    if np.array_equal(nearest_hz, own_hz):
        return standard
    step_hz = min(np.diff(sweep).min(initial=np.inf) for sweep in (grid_hz, readings.sweep_hz))
    same = np.abs(nearest_hz - own_hz) <= np.minimum(SAME_FREQUENCY * own_hz, step_hz / 4)
    moved = replace(readings, frequency_hz=np.where(same, nearest_hz, own_hz))
    return replace(standard, readings=moved)


def shared_sweep(standards: Sequence[Standard]) -> Real:
    """The frequencies at which every standard was read. Raw readings are never interpolated."""
    sweeps = [standard.readings.sweep_hz for standard in standards]
    shared: Real = functools.reduce(np.intersect1d, sweeps)
    every: Real = functools.reduce(np.union1d, sweeps)
    if shared.size < every.size:
        k = int(np.argmin([np.isin(np.concatenate(sweeps), sweep).sum() for sweep in sweeps]))
        where = describe_spans(every, ~np.isin(every, sweeps[k]))
        lack = f"standard {standards[k].name!r} has no readings at {where}"
        if not shared.size:
            raise CalibrationError(f"{lack}; read every standard over the same sweep")
        message = f"{lack}; calibrating at the {shared.size} frequencies that all share"
        warnings.warn(message, SixportWarning, stacklevel=3)
    return shared


def weigh_standards(
    standards: Sequence[Standard], detector: Detector | None, frequency_hz: Real
) -> tuple[Evidence, Noise, Integer, Boolean]:
    """The evidence, the noise, the readings' flags (F,), and which detectors (D,) read anything."""
    places = [np.searchsorted(s.readings.sweep_hz, frequency_hz) for s in standards]
    loads = [gather(s.readings, detector)[at] for s, at in zip(standards, places, strict=True)]
    noise = estimate_noise(loads, converter_step([s.readings for s in standards]))
    variances, marks = zip(*(weigh(load, noise) for load in loads), strict=True)
    power = np.stack([load.power for load in loads], axis=1)
    variance = np.stack(variances, axis=1)
    for standard, mark in zip(standards, marks, strict=True):
        if np.all(Flag.NO_SIGNAL.raised(mark)):
            raise CalibrationError(
                f"standard {standard.name!r} has no signal at any frequency; "
                "check the source and its cable, and read it again"
            )
    alive = np.asarray(above_noise(power, variance).any(axis=1))
    flags = np.bitwise_or.reduce(marks) | Flag.NO_SIGNAL.where(~alive.all(axis=1))
    # A frequency with no signal still goes through the solver, so give it harmless numbers.
    silent = Flag.NO_SIGNAL.raised(flags)
    power[silent], variance[silent] = power.max(), power.max() ** 2
    gamma = np.column_stack([s.gamma[at] for s, at in zip(standards, places, strict=True)])
    stated = np.column_stack([s.uncertainty[at] for s, at in zip(standards, places, strict=True)])
    known, slide = np.array([s.known for s in standards]), tuple(s.slide for s in standards)
    live = alive.mean(axis=0) > _LIVE_SHARE * alive.mean(axis=0).max()
    return Evidence(power, variance, gamma, stated, known, slide), noise, flags, live
