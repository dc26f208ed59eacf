"""Using a calibration at a board: whether it suits, and what the board's readings then mean."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from sixport.core.readings import Readings
from sixport.errors import InstrumentError, SixportWarning

if TYPE_CHECKING:
    from sixport.instrument.driver import Instrument
    from sixport.reflectometer import Calibration, Detector, Measurement
    from sixport.reflectometer.measurement.drifted import Tracking


def needs_zero(instrument: Instrument) -> bool:
    """Whether the source is manual, and the offsets have not been measured since power-up."""
    return instrument.identity.source == "manual" and not any(instrument.status["zero_v"])


def warn_if_not_zeroed(instrument: Instrument) -> None:
    """Give a SixportWarning if the board `needs_zero`."""
    if needs_zero(instrument):
        warnings.warn(
            f"the board on {instrument.port} has a manual source and has not been zeroed, so its "
            "offsets are in every reading; turn the generator off and `zero` the board",
            SixportWarning,
            stacklevel=3,
        )


def check_suits(instrument: Instrument, calibration: Calibration) -> None:
    """Refuse a calibration that this board cannot use, and warn of one from another board."""
    laws_for(instrument, calibration)
    if calibration.board not in (None, instrument._serial_number, *instrument._warned_of):
        instrument._warned_of.add(calibration.board)
        warnings.warn(
            f"this calibration was made on board {calibration.board}, and this is board "
            f"{instrument._serial_number}; unless only the Pico is new, calibrate again",
            SixportWarning,
            stacklevel=3,
        )


def laws_for(instrument: Instrument, calibration: Calibration) -> Detector:
    """The calibration's own diode laws, or the board's if it was made from watts."""
    from sixport.reflectometer.on_board import for_board

    if laws := for_board(calibration).detector or instrument.detector:
        return laws
    raise InstrumentError(
        "this calibration was made from watts, so the board needs diode laws; "
        "store some with `sixport upload --detector FILE`"
    )


def in_units_of(instrument: Instrument, calibration: Calibration, readings: Readings) -> Readings:
    """A board's raw readings, in watts by its own laws if the calibration was made from watts."""
    if calibration.detector:
        return readings
    watts = laws_for(instrument, calibration).watts(readings.values)
    return Readings(readings.frequency_hz, watts, "W", readings.flags)


def keep_up_with_drift(
    instrument: Instrument,
    calibration: Calibration,
    frequency_hz: ArrayLike,
    drift: Tracking,
    chop: bool | None = None,
) -> bool:
    """Before a narrow sweep, take a quick wide one if the drift is not known. True if it did."""
    from sixport.instrument.drifting import quick_sweep_hz

    wide_hz = quick_sweep_hz(instrument, calibration, frequency_hz, drift)
    if wide_hz is not None:
        try:
            corrected(instrument, calibration, instrument.sweep(wide_hz, chop=chop))
        except BaseException as error:
            vars(error).update(readings=None)  # they are not those that the caller asked for
            raise
    return wide_hz is not None


def corrected(
    instrument: Instrument,
    calibration: Calibration,
    readings: Readings,
    *,
    active: bool = False,
    drift: Tracking = True,
) -> Measurement:
    """The measurement that a board's raw readings stand for.

    Args:
        instrument: lends its diode laws to a calibration that was made from watts.
        calibration: of that board.
        readings: in volts. Their flags reach the result.
        active: the load may have gain.
        drift: as for `Instrument.measure`, but nothing more is swept.
    """
    from sixport.instrument.drifting import measure_following

    check_suits(instrument, calibration)
    readings = in_units_of(instrument, calibration, readings)
    return measure_following(instrument, calibration, readings, active=active, drift=drift)
