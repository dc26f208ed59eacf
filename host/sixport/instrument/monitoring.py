"""Watching one frequency: a summary of a few samples, again and again."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sixport.core.arrays import Boolean, Real
from sixport.core.flags import Flag
from sixport.core.grid import nearest
from sixport.core.readings import Readings
from sixport.core.units import format_quantity, format_span
from sixport.errors import SixportWarning
from sixport.instrument.correcting import corrected, keep_up_with_drift
from sixport.instrument.driver import MAX_AVERAGE, Instrument

if TYPE_CHECKING:
    from sixport.reflectometer import Calibration, Measurement
    from sixport.reflectometer.measurement.drifted import Tracking

# A channel's scatter, over the level of the strongest: twice what `doctor` calls noisy.
_UNSTEADY = 0.02
_EDGE = 3e-6  # the board takes frequencies this near for the same


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The detectors' means over a few samples, and what follows from them.

    Attributes:
        volts: (4,).
        watts: (4,), or None without diode laws.
        unsteady: (4,), true for each channel that scatters.
        result: of one frequency, or None without a calibration. If it is the board's own, its
            covariance is NaN.
    """

    time_s: float
    frequency_hz: float
    volts: Real
    watts: Real | None
    unsteady: Boolean
    result: Measurement | None
    flags: Flag

    def row(self) -> dict[str, float | str]:
        """For a log: the columns of a readings file, then those of a measurement."""
        row: dict[str, float | str] = {"frequency_hz": self.frequency_hz}
        row |= {f"v{i}": round(volts, 10) for i, volts in enumerate(self.volts.tolist(), 1)}
        row["time_s"] = round(self.time_s, 3)
        if self.watts is not None:
            row |= {f"power{i}_w": watts for i, watts in enumerate(self.watts.tolist(), 1)}
        if self.result:
            gamma, impedance = self.result.gamma.item(), self.result.impedance.item()
            row |= {"gamma_re": gamma.real, "gamma_im": gamma.imag}
            row["u_gamma"] = self.result.uncertainty.item()
            row |= {"r_ohm": impedance.real, "x_ohm": impedance.imag}
        return row | {"flags": self.flags.text}


def watch(
    instrument: Instrument,
    calibration: Calibration | None,
    frequency_hz: float | None,
    *,
    samples: int,
    interval_s: float,
    drift: Tracking = True,
) -> Iterator[Snapshot]:
    """Yield a `Snapshot` of one frequency again and again, until the loop is left.

    Args:
        instrument: the board.
        calibration: with None, Γ is the board's own, if it has one.
        frequency_hz: with None, where the board is, or the calibrated frequency nearest to that.
        samples: readings in each snapshot.
        interval_s: from the start of one to the start of the next, at the least.
        drift: as for `Instrument.measure`, whose quick sweep then comes every 30 s.
    """
    detector = (calibration and calibration.detector) or instrument.detector
    frequency_hz = frequency_hz or _default_frequency(instrument, calibration)
    on_board = calibration is None and _board_covers(instrument, frequency_hz)
    if calibration:
        keep_up_with_drift(instrument, calibration, frequency_hz, drift)
    instrument.sweep([frequency_hz], samples=1)  # any pause for a filter comes before the clock
    start_s = due_s = time.monotonic()
    while True:
        if calibration and keep_up_with_drift(instrument, calibration, frequency_hz, drift):
            instrument.sweep([frequency_hz], samples=1)
        time_s = time.monotonic() - start_s
        readings = instrument.read(samples=samples)
        result = _board_result(instrument, samples) if on_board else None
        if calibration:
            result = corrected(instrument, calibration, readings, drift=drift)
        watts = detector.watts(readings.values).mean(axis=0) if detector else None
        yield _snapshot(time_s, readings, watts, result)
        due_s = max(due_s + interval_s, time.monotonic())
        time.sleep(max(due_s - time.monotonic(), 0))


def _default_frequency(instrument: Instrument, calibration: Calibration | None) -> float:
    """The board's present frequency, or the calibrated one nearest to it."""
    present_hz = float(instrument.status["frequency_hz"])
    if calibration is None:
        return present_hz
    return float(calibration.frequency_hz[nearest(calibration.frequency_hz, np.array(present_hz))])


def _board_covers(instrument: Instrument, frequency_hz: float) -> bool:
    """Whether the board has a calibration for this frequency. Warns if it has one for others."""
    stored = instrument.calibration_info
    if not stored["points"]:
        return False
    low, high = stored["start_hz"], stored["stop_hz"]
    if low * (1 - _EDGE) <= frequency_hz <= high * (1 + _EDGE):
        return True
    band = format_span(low, high)
    message = (
        f"{format_quantity(frequency_hz, 'Hz')} is outside the board's calibration ({band}), "
        "so there is no impedance"
    )
    warnings.warn(message, SixportWarning, stacklevel=3)
    return False


def _board_result(instrument: Instrument, samples: int) -> Measurement:
    from sixport.reflectometer import Measurement

    z0 = instrument.calibration_info["z0_ohm"]
    with closing(instrument.stream(data="gamma", average=min(samples, MAX_AVERAGE))) as stream:
        sample = next(stream)
    frequency_hz, gamma, flags = ([x] for x in (sample.frequency_hz, sample.gamma, sample.flags))
    unknown = np.full((1, 2, 2), np.nan)
    return Measurement(np.array(frequency_hz), np.array(gamma), unknown, np.array(flags), z0)


def _snapshot(
    time_s: float, readings: Readings, watts: Real | None, result: Measurement | None
) -> Snapshot:
    volts = readings.values.mean(axis=0)
    flags = Flag(int(np.bitwise_or.reduce(readings.flags)))
    flags |= int(result.flags[0]) if result else 0
    scatters = readings.values.std(axis=0) > _UNSTEADY * np.abs(volts).max()
    unsteady = scatters & (Flag.NO_SIGNAL not in flags)
    flags |= Flag.UNSTEADY if unsteady.any() else 0
    return Snapshot(time_s, float(readings.frequency_hz[0]), volts, watts, unsteady, result, flags)
