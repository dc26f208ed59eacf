"""Repeated readings gathered by frequency and turned into mean powers."""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.errors import InputError
from sixport.reflectometer.detector.law import Detector

_ABSURD = 1e12  # volts or watts: instruments write such numbers for an overload
_SELF_REPEATING = 0.2  # a quiet or coarse converter repeats itself at more points than this


@dataclass(frozen=True, eq=False)
class Samples:
    """One load's readings over F frequencies."""

    frequency_hz: Real  # (F,), rising
    count: Integer  # (F,), of samples
    power: Real  # (F, 4), the mean
    scatter: Real  # (F, 4, 4), Σ d·dᵀ over the samples' deviations d from the mean
    slope: Real  # (F, 4), watts for each unit that the converter reads
    law_variance: Real  # (F, 4), from the diode law
    flags: Integer  # (F,)

    def __getitem__(self, chosen: Integer | slice) -> "Samples":
        return Samples(*(field[chosen] for field in vars(self).values()))


def gather(readings: Readings, detector: Detector | None) -> Samples:
    """The mean power at each frequency. A sample that is not a number is left out."""
    if readings.unit == "V" and detector is None:
        raise InputError(
            "the readings are in volts, so the calibration needs the diode laws: give it a "
            "detector (--detector), made by `sixport detector fit` or `sixport detector find`"
        )
    order = np.argsort(readings.frequency_hz, kind="stable")
    frequency_hz, starts, rows = np.unique(
        readings.frequency_hz[order], return_index=True, return_counts=True
    )
    values = readings.values[order]
    valid = np.all(np.abs(values) < _ABSURD, axis=1, keepdims=True)
    values = np.where(valid, values, 0.0)
    power = detector.watts(values) if detector and readings.unit == "V" else values
    count = np.add.reduceat(valid[:, 0].astype(np.int64), starts)
    mean = np.add.reduceat(power, starts) / np.maximum(count, 1)[:, None]
    deviation = valid * (power - np.repeat(mean, rows, axis=0))
    scatter = np.stack([np.add.reduceat(deviation * d[:, None], starts) for d in deviation.T], 1)
    flags = np.bitwise_or.reduceat(readings.flags[order], starts)
    flags |= Flag.NO_SIGNAL.where(count == 0) | _clipped(values, starts, count)

    slope, law_variance = np.ones_like(mean), np.zeros_like(mean)
    for i, law in enumerate(detector.laws if detector else ()):
        volts = law.volts(mean[:, i])
        slope[:, i], law_variance[:, i] = law.slope(volts), law.uncertainty_w(volts) ** 2
        flags |= Flag.OUTSIDE_DIODE_TABLE.where(law.outside(volts) & (count > 0))
    return Samples(frequency_hz, np.maximum(count, 1), mean, scatter, slope, law_variance, flags)


def _clipped(values: Real, starts: Integer, count: Integer) -> Integer:
    """Saturation that no board reported: a channel stuck at its ceiling while the rest scatter."""
    stuck = np.minimum.reduceat(values, starts) == values.max(axis=0)
    repeated = (count > 2)[:, None]
    if not np.any(repeated & stuck):
        return np.zeros_like(count)
    echoes = np.append(np.diff(values, axis=0) == 0, np.zeros((1, 4), dtype=bool), axis=0)
    others = np.logical_or.reduceat(echoes, starts)[repeated & ~stuck]
    if others.size < 3 or others.mean() > _SELF_REPEATING:
        return np.zeros_like(count)
    return Flag.SATURATION.where(np.any(repeated & stuck, axis=1))
