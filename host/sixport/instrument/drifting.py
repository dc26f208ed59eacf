"""The drift of a board that is in use, which a narrow sweep takes from the last wide one.

If that is too old, the load that is connected is swept quickly across the calibrated band.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.reflectometer import Calibration, Drift, Measurement, measure
from sixport.reflectometer.calibration.evidence import spread_over
from sixport.reflectometer.drift.tracking import WIDE
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.reflectometer.on_board import for_board

if TYPE_CHECKING:
    from sixport.instrument.driver import Instrument

_FRESH_S = 30.0  # a board that is brought indoors warms by about 0.3 K in this time
_SOONEST_S = 3.0  # after a misfit; a lasting fault must not have the board sweep all the time
_QUICK_POINTS = 41  # two thirds of a second, and twice the points that it takes
_FEWEST_POINTS = 20


@dataclass
class _Memory:
    """The last look at a board's drift. `drift` is None if that found none to rely on."""

    calibration: Calibration
    drift: Drift | None
    at_s: float
    lasts_s: float = _FRESH_S


_MEMORIES: WeakKeyDictionary[Instrument, _Memory] = WeakKeyDictionary()


def quick_sweep_hz(
    instrument: Instrument, calibration: Calibration, frequency_hz: ArrayLike, drift: Tracking
) -> Real | None:
    """What to sweep for the drift before `frequency_hz` is measured, or None if nothing.

    A board that would ask for a filter, or for a turn of the generator's dial, is never swept so.
    """
    trusted_hz = calibration.frequency_hz[calibration.trusted]
    if drift is not True or _is_wide(frequency_hz) or not _is_wide(trusted_hz):
        return None
    if calibration.method != "refined" or len(calibration._live) < 4:
        return None
    if _recalled(instrument, calibration):
        return None
    if instrument.identity.source == "manual" or instrument.settings["filters"] == "ask":
        return None
    return trusted_hz[spread_over(trusted_hz.size, _QUICK_POINTS)]


def measure_following(
    instrument: Instrument,
    calibration: Calibration,
    readings: Readings,
    *,
    active: bool,
    drift: Tracking,
) -> Measurement:
    """`measure`, where a wide sweep leaves its drift for the narrow ones that follow."""
    measured = partial(measure, for_board(calibration), readings, active=active)
    if drift is not True:
        return measured(drift=drift)
    if _is_wide(readings.sweep_hz):
        result = measured()
        sure = result.drift if result.drift and result.drift.confirmed else None
        _MEMORIES[instrument] = _Memory(calibration, sure, time.monotonic())
        return result
    memory = _recalled(instrument, calibration)
    result = measured(drift=(memory and memory.drift) or True)
    if memory and Flag.DOES_NOT_FIT_CALIBRATION.raised(result.flags).any():
        memory.lasts_s = _SOONEST_S
    return result


def _recalled(instrument: Instrument, calibration: Calibration) -> _Memory | None:
    memory = _MEMORIES.get(instrument)
    if memory is None or memory.calibration is not calibration:
        return None
    return memory if time.monotonic() - memory.at_s < memory.lasts_s else None


def _is_wide(frequency_hz: ArrayLike) -> bool:
    hertz = np.unique(frequency_hz)
    return bool(hertz.size >= _FEWEST_POINTS and hertz[-1] > WIDE * hertz[0])
