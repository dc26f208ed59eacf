"""A detector that has died since its calibration."""

from collections.abc import Callable

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Integer
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.reflectometer.calibration.interpolation import calibration_at
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.measurement.result import Measurement
from sixport.reflectometer.noise import above_noise, weigh
from sixport.reflectometer.samples import gather

_SYMPTOMS = Flag.DOES_NOT_FIT_CALIBRATION | Flag.SATURATION | Flag.OUTSIDE_DIODE_TABLE
_REFERENCE = 0.3  # a detector that the load moves by less than this may well read one value
_FAINT = 0.01  # of the other detectors' share of the signal: a dead one gives only its offset
_STUCK = 1e-3  # a live detector's reading changes more than this from one frequency to the next
_PLAIN_SIGNAL = 0.1  # of its usual share: a detector that should read this is in no null
_FAR_OFF = 2.0  # no drift changes a reading by this factor
_ENOUGH_POINTS = 3  # fewer may be a null that drift has moved, unless the sweep has no more
_GAIN = 1.05  # a dead detector pulls Γ to its q-point, which mostly lies beyond this


def dead_detector(
    calibration: Calibration,
    readings: Readings,
    result: Measurement,
    measure_with: Callable[[Integer], Measurement],
) -> int | None:
    """The index of a detector that reads nothing, or one value, where the others say otherwise.

    Args:
        calibration, readings: of the same detectors.
        result: as all of them measured it.
        measure_with: measures again, with only the detectors that it is given.
    """
    troubled = _SYMPTOMS.raised(result.flags)
    if readings.values.shape[1] == 3:  # with no reading to spare, a misfit may not show
        troubled = ~result.trusted | (np.abs(result.gamma) > _GAIN)
    troubled &= np.isfinite(result.gamma)
    enough = min(_ENOUGH_POINTS, len(troubled))
    if troubled.sum() < enough:
        return None
    samples = gather(readings, calibration.detector)
    power, count = samples.power, samples.power.shape[1]
    local = calibration_at(calibration, samples.frequency_hz)
    matrix = junction.matrix_of(local.junction.vectors)
    usual = matrix[..., 0] + matrix[..., 1]
    share = power / usual
    signal = np.median(share, axis=1, keepdims=True)
    lit = above_noise(power, weigh(samples, calibration._noise)[0])
    silent: Boolean = (~lit | (share < _FAINT * signal)) & (lit.sum(axis=1) >= 2)[:, None]
    change = power.std(axis=0) / (np.abs(power.mean(axis=0)) + junction.TINY)
    follows_load = np.median(junction.length(matrix[..., 2:])[..., 0] / usual, axis=0) > _REFERENCE
    stuck = (change < _STUCK) & (np.median(change) > 10 * _STUCK) & follows_load
    suspected = (silent | stuck) & (troubled & (local.flags == 0))[:, None]
    for suspect in np.argsort(-suspected.sum(axis=0))[: np.sum(suspected.sum(axis=0) >= enough)]:
        if count == 3:  # two detectors cannot say what the third should read
            return int(suspect) if silent[:, suspect].all() else None
        others = np.delete(np.arange(count), suspect)
        without = measure_with(others)
        expected = (matrix @ junction.basis(without.gamma)[..., None])[..., 0]
        level = power[:, others].sum(axis=1) / expected[:, others].sum(axis=1)
        due, read = level * expected[:, suspect], power[:, suspect]
        plain = np.maximum(due, read) > _PLAIN_SIGNAL * signal[:, 0] * usual[:, suspect]
        off = (due > _FAR_OFF * read) | (read > _FAR_OFF * due)
        if np.sum(suspected[:, suspect] & without.trusted & plain & off) >= enough:
            return int(suspect)
    return None
