"""Measuring at a board, with the checks that come before a sweep and the rescue after one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.readings import Readings
from sixport.instrument.acquisition import SweepInterruptedError
from sixport.instrument.correcting import (
    check_suits,
    corrected,
    keep_up_with_drift,
    needs_zero,
    warn_if_not_zeroed,
)
from sixport.instrument.driver import DEFAULT_SAMPLES, Instrument
from sixport.reflectometer import Calibration, Measurement
from sixport.reflectometer.calibration.interpolation import check_covers
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.workflows.operating import UNATTENDED, Operator


@dataclass(frozen=True, eq=False)
class BoardMeasurement:
    """What `measure_at_board` gives.

    Attributes:
        result: Γ at each point that was finished.
        readings: the raw volts that it came from.
        fault: what cut the sweep short, or None if it is whole.
    """

    result: Measurement
    readings: Readings
    fault: SweepInterruptedError | KeyboardInterrupt | None


def zero_board(instrument: Instrument, operator: Operator = UNATTENDED) -> None:
    """Measure the offsets of a board with a manual source, unless that has been done.

    Args:
        instrument: the board. One with a synthesiser zeroes itself, and is left alone.
        operator: turns the generator off, and then on. With nobody there, a SixportWarning says
            that the offsets are still in the readings.
    """
    if not operator.present:
        warn_if_not_zeroed(instrument)
    elif needs_zero(instrument):
        operator.ask("The board needs its zero. Turn the generator's output off")
        instrument.zero()
        operator.ask("Turn it on again")


def measure_at_board(
    instrument: Instrument,
    calibration: Calibration,
    frequency_hz: ArrayLike | None = None,
    *,
    samples: int = DEFAULT_SAMPLES,
    active: bool = False,
    fast: bool = False,
    chop: bool | None = None,
    drift: Tracking = True,
    operator: Operator = UNATTENDED,
) -> BoardMeasurement:
    """Check that the calibration suits, zero the board if need be, sweep, and correct.

    Args:
        instrument: the board.
        calibration: of this board; another's draws a SixportWarning.
        frequency_hz: (F,), within the calibration; by default its own frequencies.
        samples: readings at each frequency.
        active: the load may have gain, so |Γ| ≤ 1 is never assumed.
        fast: as for `Instrument.sweep`.
        chop: likewise.
        drift: as for `Instrument.measure`.
        operator: turns a manual source off for the zero, and is shown the progress.

    Returns:
        The result and its readings. A sweep that is cut short gives its points so far and its
        `fault`; one that fails before its first point raises SweepInterruptedError.
    """
    sweep_hz = calibration.frequency_hz if frequency_hz is None else np.ravel(frequency_hz)
    check_covers(calibration, sweep_hz)
    check_suits(instrument, calibration)
    zero_board(instrument, operator)
    keep_up_with_drift(instrument, calibration, sweep_hz, drift, chop)
    try:
        with operator.progress("Measuring") as progress:
            readings = instrument.sweep(
                sweep_hz,
                samples=samples,
                progress=progress,
                fast=fast,
                chop=chop,
                arrived=operator.arrived,
            )
        fault = None
    except SweepInterruptedError as error:
        if error.readings is None:
            raise
        readings, fault = error.readings, error
    result = corrected(instrument, calibration, readings, active=active, drift=drift)
    return BoardMeasurement(result, readings, fault)
