"""Repeated readings gathered by frequency and turned into mean powers."""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.errors import InputError
from sixport.reflectometer.detector.law import Detector, knot_powers

_ABSURD = 1e12  # volts or watts: instruments write such numbers for an overload
MOST_VOLTS = 24.0  # no detector gives more, even through an amplifier
_FAR_BEYOND = 10.0  # times a table's top voltage: a source 20 dB too strong gives less
_CONVERTER_V = 5.0  # readings below this may be a converter's true volts, and are only flagged
_FAR_BELOW = 500.0  # volts are a thousandth of a table in millivolts, and may pass its top a little
_SELF_REPEATING = 0.2  # a quiet or coarse converter repeats itself at more points than this


@dataclass(frozen=True, eq=False)
class Samples:
    """One load's readings over F frequencies."""

    frequency_hz: Real  # (F,), rising
    count: Integer  # (F,), of samples
    power: Real  # (F, D), the mean
    scatter: Real  # (F, D, D), Σ d·dᵀ over the samples' deviations d from the mean
    slope: Real  # (F, D), watts for each unit that the converter reads
    law_variance: Real  # (F, D), from the diode law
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
    if detector and len(detector.laws) != readings.values.shape[1]:
        raise InputError(
            f"the readings are of {readings.values.shape[1]} detectors, and the diode laws of "
            f"{len(detector.laws)}; give both a column for each detector"
        )
    if detector and readings.unit == "V":
        _check_scale(readings.values, detector)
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
    flags |= Flag.NO_SIGNAL.where(count == 0)
    if detector and readings.unit == "V":  # a falling detector meets the bottom of the range
        flags |= _clipped(values * [law.polarity for law in detector.laws], starts, count)
    else:  # a power that never changes is a reference by which the others were divided
        changes = np.any(valid & (values != values[valid.argmax()]), axis=0)
        flags |= _clipped(values[:, changes], starts, count)

    slope, law_variance = np.ones_like(mean), np.zeros_like(mean)
    for i, law in enumerate(detector.laws if detector else ()):
        volts = law.volts(mean[:, i])
        slope[:, i], law_variance[:, i] = np.abs(law.slope(volts)), law.uncertainty_w(volts) ** 2
        flags |= Flag.OUTSIDE_DIODE_TABLE.where(law.outside(volts) & (count > 0))
    return Samples(frequency_hz, np.maximum(count, 1), mean, scatter, slope, law_variance, flags)


def _check_scale(volts: Real, detector: Detector) -> None:
    """Refuse readings that differ from their laws as millivolts do from volts."""
    ends = np.array([law.volts(knot_powers(law)[[0, -1]]) for law in detector.laws])
    sizes = np.abs(volts[np.abs(volts) < _ABSURD])
    top_v, read_v = np.abs(ends).max(), np.median(sizes) if sizes.size else np.nan
    if read_v > _FAR_BEYOND * top_v and sizes.max() > _CONVERTER_V:
        raise InputError(
            f"the readings are about {read_v:.3g} V, and the diode table ends at {top_v:.3g} V; "
            "are they millivolts? Then head their columns v1 (mV), v2 (mV) and so on"
        )
    if top_v > MOST_VOLTS and read_v > 0 and sizes.max() < top_v / _FAR_BELOW:
        raise InputError(
            f"the diode table reaches {top_v:.3g} V, and the readings are about {read_v:.3g} V; is "
            "the table in millivolts? Then head its columns v1 (mV) and so on, and fit it again"
        )


def _clipped(values: Real, starts: Integer, count: Integer) -> Integer:
    """Saturation that no board reported: a channel stuck at its ceiling while the rest scatter."""
    stuck = np.minimum.reduceat(values, starts) == values.max(axis=0)
    repeated = (count > 2)[:, None]
    if not np.any(repeated & stuck):
        return np.zeros_like(count)
    echoes = np.append(np.diff(values, axis=0) == 0, np.zeros_like(stuck[:1]), axis=0)
    others = np.logical_or.reduceat(echoes, starts)[repeated & ~stuck]
    if others.size < 3 or others.mean() > _SELF_REPEATING:
        return np.zeros_like(count)
    return Flag.SATURATION.where(np.any(repeated & stuck, axis=1))
